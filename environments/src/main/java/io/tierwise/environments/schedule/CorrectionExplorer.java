package io.tierwise.environments.schedule;

import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.CorrectionRollouts;
import io.tierwise.policies.schedule.DemandExample;
import io.tierwise.policies.schedule.DemandSampler;
import io.tierwise.policies.schedule.ForecastCorrection;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.task.Explorer;
import io.tierwise.replay.ActorReport;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * Gathers rollouts for a network that corrects forecasts. Neighbouring objects and periods are much
 * alike, so it keeps a sample of each workload's training periods, and mixes all the workloads in
 * every rollout. A sample is drawn again after as many uses as it has examples.
 */
final class CorrectionExplorer implements Explorer {
  /** The examples that it keeps of all workloads together, and at most of one. */
  private static final int LIMIT_EXAMPLES = 400_000;

  private static final int LIMIT_EXAMPLES_EACH = 40_000;
  private static final int FOLLOWED_PERIODS = 64;
  private static final int EXAMPLE_BYTES = 220;
  private static final int ROLLOUTS_PER_REPORT = 4;

  private static final class Sample {
    final Accesses workload;
    final List<DemandExample> examples = new ArrayList<>();
    double typicalError;
    int usesLeft;

    Sample(Accesses workload) {
      this.workload = workload;
    }
  }

  private final SchedulerSpec spec;
  private final SplittableRandom random;
  private final CorrectionRollouts rollouts;
  private final List<Sample> samples;

  CorrectionExplorer(List<Accesses> workloads, SchedulerSpec spec, SplittableRandom random) {
    this.spec = spec;
    this.random = random;
    rollouts = new CorrectionRollouts(spec.task(), random.split());
    samples = workloads.stream().map(Sample::new).toList();
  }

  /** About the heap that its samples of so many workloads take. */
  static long heapBytes(int workloads) {
    return (long) EXAMPLE_BYTES * workloads * examplesEach(workloads);
  }

  private static int examplesEach(int workloads) {
    return Math.min(LIMIT_EXAMPLES_EACH, LIMIT_EXAMPLES / workloads);
  }

  @Override
  public ActorReport gather(long version, float[] parameters) {
    return report(version, parameters, ROLLOUTS_PER_REPORT);
  }

  @Override
  public ActorReport gatherOne(long version, float[] parameters, long mostSteps) {
    return report(version, parameters, 1);
  }

  private RolloutReport report(long version, float[] parameters, int count) {
    var weights = new DenseWeights(spec.task().shape(), parameters);
    var gathered = new Rollout[count];
    Arrays.setAll(
        gathered,
        index ->
            rollouts.of(
                Stream.generate(() -> draw(weights)).limit(rollouts.examplesPerRollout()).toList(),
                weights,
                version));
    return new RolloutReport(gathered);
  }

  private CorrectionRollouts.Weighted draw(DenseWeights weights) {
    Sample sample = samples.get(random.nextInt(samples.size()));
    while (sample.usesLeft == 0) {
      refill(sample, weights);
    }
    sample.usesLeft--;
    return new CorrectionRollouts.Weighted(
        sample.examples.get(random.nextInt(sample.examples.size())), sample.typicalError);
  }

  private void refill(Sample sample, DenseWeights weights) {
    int periods = sample.workload.trainPeriods();
    int wanted = examplesEach(samples.size());
    sample.examples.clear();
    var sampler =
        new DemandSampler(
            (double) wanted / periods, FOLLOWED_PERIODS, random, sample.examples::add);
    var correction = new ForecastCorrection(weights);
    correction.sampleWith(sampler);
    var dataCentre = new DataCentre(sample.workload, spec, correction);
    // No object is moved, since an example does not depend on where objects are.
    while (dataCentre.period() < periods) {
      var unused = dataCentre.servePeriod();
    }
    sampler.finish();
    sample.typicalError = CorrectionRollouts.typicalError(sample.examples);
    sample.usesLeft = sample.examples.isEmpty() ? 0 : wanted;
  }
}
