package io.tierwise.policies.schedule;

import io.tierwise.policies.net.DenseWeights;
import io.tierwise.replay.Rollout;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A network that corrects forecasts on a volume. It explores only on examples whose outcome is
 * known, so learning changes none of the volume's moves.
 */
final class LiveCorrection implements LiveDecisions {
  private static final int EXAMPLES_PER_PERIOD = 256;

  /** Fewer than on a trace, since a job learns nothing until they have passed. */
  private static final int FOLLOWED_PERIODS = 16;

  private record Loaded(DenseWeights weights, long version) {}

  private final ForecastCorrection correction;
  private final CorrectionRollouts rollouts;
  private final DemandSampler sampler;

  /** Filled while a period ends, and emptied after it. */
  private final List<DemandExample> examples = new ArrayList<>();

  private volatile Loaded loaded;
  private volatile @Nullable Consumer<Rollout> sink;

  LiveCorrection(SchedulerSpec spec, DenseWeights actor, long seed) {
    var random = new SplittableRandom(seed);
    correction = new ForecastCorrection(actor);
    rollouts = new CorrectionRollouts(spec.task(), random.split());
    sampler =
        new DemandSampler(EXAMPLES_PER_PERIOD, FOLLOWED_PERIODS, random.split(), examples::add);
    loaded = new Loaded(actor, 0);
  }

  @Override
  public void load(DenseWeights weights, long version) {
    loaded = new Loaded(weights, version);
    correction.load(weights);
  }

  @Override
  public void reportTo(@Nullable Consumer<Rollout> reports) {
    sink = reports;
    correction.sampleWith(reports == null ? null : sampler);
  }

  @Override
  public void attach(Scheduler scheduler) {
    scheduler.correctWith(correction);
  }

  @Override
  public void decide(Scheduler scheduler) {
    scheduler.decideByForecast();
  }

  @Override
  public void periodEnded(Scheduler scheduler) {
    Consumer<Rollout> reports = sink;
    Loaded latest = loaded;
    double error = CorrectionRollouts.typicalError(examples);
    for (int first = 0;
        reports != null && first < examples.size();
        first += rollouts.examplesPerRollout()) {
      List<CorrectionRollouts.Weighted> part =
          examples.stream()
              .skip(first)
              .limit(rollouts.examplesPerRollout())
              .map(example -> new CorrectionRollouts.Weighted(example, error))
              .toList();
      reports.accept(rollouts.of(part, latest.weights(), latest.version()));
    }
    examples.clear();
  }
}
