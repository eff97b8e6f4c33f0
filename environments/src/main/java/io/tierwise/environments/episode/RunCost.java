package io.tierwise.environments.episode;

import io.tierwise.environments.experiment.Measurement;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * What a replay cost: the latency that training lowers, and what it may not buy that with.
 *
 * @param wear the pages written to the fastest tier, plus one so that a ratio always exists
 */
public record RunCost(double meanUs, double p99Us, double wear) {
  /** Wear and p99 may be this multiple of those of the policy that is to be beaten. */
  public static final double BUDGET = 1.05;

  public static RunCost of(Measurement run) {
    return new RunCost(
        run.result().meanLatencyUs(),
        run.result().p99LatencyUs(),
        1.0 + run.traffic().pagesWritten().get(0));
  }

  /** Each figure's geometric mean, so that every run counts alike. */
  public static RunCost mean(List<RunCost> runs) {
    return new RunCost(
        mean(runs, RunCost::meanUs), mean(runs, RunCost::p99Us), mean(runs, RunCost::wear));
  }

  /** Each figure over the other's. */
  public RunCost over(RunCost other) {
    return new RunCost(meanUs / other.meanUs, p99Us / other.p99Us, wear / other.wear);
  }

  /** Of a ratio: 1 within the budget, and otherwise the factor by which it is exceeded. */
  public double overrun() {
    return Math.max(1, Math.max(p99Us, wear) / BUDGET);
  }

  private static double mean(List<RunCost> runs, ToDoubleFunction<RunCost> figure) {
    return Math.exp(runs.stream().mapToDouble(figure).map(Math::log).average().orElseThrow());
  }
}
