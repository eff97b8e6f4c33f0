package io.tierwise.environments.schedule;

import io.tierwise.environments.job.Learners;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.schedule.TrainedScheduler;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.policies.task.Explorer;
import io.tierwise.storage.input.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Trains and tests schedulers on the caller's thread, so that a seed fixes every figure. */
public final class Scheduling {
  private static final int A3C_WORKERS = 4;

  private Scheduling() {}

  /** Learns from the training periods alone. */
  public static DenseWeights train(
      Accesses accesses, SchedulerSpec spec, Learners learners, long seed) {
    checkTrainable(accesses);
    List<Accesses> workloads = List.of(accesses);
    if (spec.kind().algorithm() != Algorithm.A3C) {
      return new DenseWeights(
          spec.task().shape(),
          learners.train(
              spec.learner(), spec.steps(), new SchedulingEpisodes(workloads, spec, 1), seed));
    }
    var seeds = new SplittableRandom(seed);
    long weightsSeed = seeds.nextLong();
    int count = spec.corrects() ? 1 : A3C_WORKERS;
    List<Explorer> workers = new ArrayList<>();
    for (int worker = 1; worker <= count; worker++) {
      // First episodes of different lengths spread the workers over the periods.
      workers.add(explorer(workloads, spec, (double) worker / count, seeds.split()));
    }
    float[] first = TrainedScheduler.firstWeights(spec).map(DenseWeights::toArray).orElse(null);
    return new DenseWeights(
        spec.task().shape(),
        learners.train(spec.learner(), spec.steps(), workers, first, weightsSeed));
  }

  /** Explores the workloads' training periods. A first episode has only this share of them. */
  static Explorer explorer(
      List<Accesses> workloads, SchedulerSpec spec, double firstShare, SplittableRandom random) {
    return spec.corrects()
        ? new CorrectionExplorer(workloads, spec, random)
        : Explorer.of(
            spec.learner(),
            spec.steps(),
            new SchedulingEpisodes(workloads, spec, firstShare),
            random);
  }

  /** Refuses a workload in which no decision's outcome would be seen. */
  static void checkTrainable(Accesses accesses) {
    if (accesses.start(accesses.trainPeriods() - 1) == 0) {
      throw new BadInputException(
          accesses.name()
              + ": has no accesses to learn from in its first "
              + (accesses.trainPeriods() - 1)
              + " periods; raise --train-share");
    }
  }

  /** Tests a learned scheduler, which does not explore. */
  public static ScheduleResult test(Accesses accesses, SchedulerSpec spec, DenseWeights actor) {
    return ScheduleResult.of(accesses, spec, actor);
  }

  /** Tests a rule. */
  public static ScheduleResult test(Accesses accesses, SchedulerSpec spec) {
    return ScheduleResult.of(accesses, spec, null);
  }

  /** The total latency, in seconds, of the first periods under an actor, or under a rule. */
  static double trainingLatency(
      Accesses accesses, SchedulerSpec spec, @Nullable DenseWeights actor, int periods) {
    return new ScheduleResult(ScheduleResult.costs(accesses, spec, actor, periods))
        .totalLatencySeconds();
  }
}
