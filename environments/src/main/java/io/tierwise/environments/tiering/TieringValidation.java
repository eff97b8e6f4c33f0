package io.tierwise.environments.tiering;

import io.tierwise.environments.episode.EpisodeSource;
import io.tierwise.environments.episode.RunCost;
import io.tierwise.environments.experiment.Evaluation;
import io.tierwise.policies.catalogue.PolicyChoice;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Scores frozen policies on the validation parts of a job's traces. Every score replays the same
 * episodes with the same seeds.
 */
final class TieringValidation {
  // Fewer runs would leave the choice of a checkpoint to chance, and more would take too long.
  private static final int LEAST_RUNS = 4;
  private static final int LIMIT_RUNS = 32;

  /** A prime above the number of systems, so that its multiples visit each of them. */
  private static final int SYSTEM_STRIDE = 67;

  private final List<EpisodeSource.Check> checks;
  private final long seed;

  TieringValidation(EpisodeSource source, long seed) {
    this.seed = seed;
    int traces = source.traces();
    int distinct = Math.min(LIMIT_RUNS, Math.max(traces, source.systems()));
    checks =
        IntStream.range(0, distinct)
            .mapToObj(
                run ->
                    source.check(run * traces / distinct, run * SYSTEM_STRIDE % source.systems()))
            .toList();
  }

  RunCost cost(PolicyChoice policy) {
    return RunCost.mean(
        IntStream.range(0, Math.max(LEAST_RUNS, checks.size()))
            .mapToObj(run -> cost(policy, checks.get(run % checks.size()), seed + run))
            .toList());
  }

  private static RunCost cost(PolicyChoice policy, EpisodeSource.Check check, long seed) {
    var evaluation =
        new Evaluation(
            check.episode().scenario(),
            check.warmup(),
            (recipe, weights, learnerSeed) -> {
              throw new IllegalStateException("only frozen policies are scored");
            });
    return RunCost.of(
        evaluation.measure(check.episode().workload(), policy, seed, false, done -> {}));
  }
}
