package io.tierwise.environments.schedule;

import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.policies.task.RolloutSource;
import io.tierwise.policies.task.Training;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Trains and tests schedulers on the caller's thread, so that a seed fixes every figure. */
public final class Scheduling {
  private static final int WORKERS = 4;

  private Scheduling() {}

  /** Learns from the training periods alone. */
  public static DenseWeights train(
      Accesses accesses, SchedulerSpec spec, Training training, long seed) {
    if (spec.kind().algorithm() != Algorithm.A3C) {
      return training.train(
          spec.kind().algorithm(),
          spec.task(),
          new SchedulingTask(accesses, spec),
          spec.steps(),
          seed);
    }
    List<RolloutSource> sources =
        IntStream.rangeClosed(1, WORKERS)
            .mapToObj(
                worker ->
                    RolloutSource.of(new SchedulingTask(accesses, spec, (double) worker / WORKERS)))
            .toList();
    return training.a3c(spec.task(), sources, spec.steps(), seed);
  }

  /** Tests a learned scheduler, which takes its best action. */
  public static ScheduleResult test(Accesses accesses, SchedulerSpec spec, DenseWeights actor) {
    return ScheduleResult.of(accesses, spec, new DenseNetwork(actor)::best);
  }

  /** Tests a rule. */
  public static ScheduleResult test(Accesses accesses, SchedulerSpec spec) {
    return ScheduleResult.of(accesses, spec, withoutWeights(spec));
  }

  /** The total latency, in seconds, of the first periods under an actor, or under a rule. */
  public static double rehearse(
      Accesses accesses, SchedulerSpec spec, @Nullable DenseWeights actor, int periods) {
    ToIntFunction<float[]> choice =
        actor == null ? withoutWeights(spec) : new DenseNetwork(actor)::best;
    return new ScheduleResult(ScheduleResult.costs(accesses, spec, choice, periods))
        .totalLatencySeconds();
  }

  private static ToIntFunction<float[]> withoutWeights(SchedulerSpec spec) {
    return state -> {
      throw new IllegalArgumentException(spec.kind().label() + " needs weights");
    };
  }
}
