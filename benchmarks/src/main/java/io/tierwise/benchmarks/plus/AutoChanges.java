package io.tierwise.benchmarks.plus;

import static io.tierwise.benchmarks.shared.Averages.geometricMean;

import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.trace.MixedTrace;
import io.tierwise.storage.trace.TracePrefix;
import io.tierwise.storage.trace.TraceReader;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import picocli.CommandLine.Command;

/** How far {@code auto} falls behind when one workload gives way to another on the same host. */
@Command(
    name = "changes",
    description =
        "The worst 20,000 requests after each trace gives way to the next, over the best rule's.")
final class AutoChanges extends OnTraces {
  private static final int MAX_REQUESTS = 60_000;
  private static final int STEP = 1000;
  private static final int STEPS_PER_WINDOW = 20;
  private static final double MAX_RATIO = 1.25;

  @Override
  public Integer call() {
    row("change", "performance", "cost");
    boolean met = true;
    for (int first = 0; first + 1 < workloads().size(); first++) {
      Workload before = workloads().get(first);
      Workload after = workloads().get(first + 1);
      List<Double> worst =
          TWO_TIERS.parallelStream().map(system -> worst(before, after, scenario(system))).toList();
      row(
          stem(before.trace().name()) + " to " + stem(after.trace().name()),
          worst.get(0),
          worst.get(1));
      met &= Collections.max(worst) <= MAX_RATIO;
    }
    return met ? 0 : 1;
  }

  /**
   * The highest ratio, in any window, of auto's latency to that of the rule that is best overall.
   */
  private double worst(Workload before, Workload after, Scenario scenario) {
    Workload both =
        Workload.of(
            new MixedTrace(
                List.of(
                    new TracePrefix(before.trace(), MAX_REQUESTS),
                    new TracePrefix(after.trace(), MAX_REQUESTS)),
                MixedTrace.Order.SEQUENTIAL),
            pageBytes());
    long change = Math.min(MAX_REQUESTS, before.stats().requests());
    long[] rule =
        rules(scenario)
            .map(policy -> steps(both, change, scenario, policy, 1))
            .min(Comparator.comparingLong(steps -> Arrays.stream(steps).sum()))
            .orElseThrow();
    PolicyChoice auto = auto(before, after);
    return geometricMean(
        LongStream.rangeClosed(1, seeds)
            .mapToObj(seed -> steps(both, change, scenario, auto, seed))
            .mapToDouble(
                ours ->
                    IntStream.rangeClosed(0, Math.max(0, rule.length - STEPS_PER_WINDOW))
                        .mapToDouble(from -> window(ours, from) / window(rule, from))
                        .max()
                        .orElseThrow()));
  }

  private static double window(long[] steps, int from) {
    return (double) Arrays.stream(steps).skip(from).limit(STEPS_PER_WINDOW).sum();
  }

  /** The total latency of each step of requests from the change on. */
  private static long[] steps(
      Workload workload, long change, Scenario scenario, PolicyChoice policy, long seed) {
    long[] nanos = new long[(int) ((workload.stats().requests() - change - 1) / STEP + 1)];
    Recipe recipe = policy.recipe();
    StorageHost host =
        scenario.start(workload, recipe.create(new Agents(recipe, List.of(), seed)), false);
    try (TraceReader reader = workload.trace().open()) {
      for (long index = -change; reader.next(); index++) {
        long at = index;
        host.submit(
            reader, (op, latency) -> nanos[(int) (Math.max(0, at) / STEP)] += at < 0 ? 0 : latency);
      }
    }
    host.close();
    return nanos;
  }
}
