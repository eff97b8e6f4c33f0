package io.tierwise.benchmarks.papers;

import static java.util.Objects.requireNonNull;

import io.tierwise.cli.Table;
import io.tierwise.environments.experiment.Entrant;
import io.tierwise.environments.experiment.Trial;
import io.tierwise.environments.experiment.TrialOutcome;
import io.tierwise.environments.experiment.TrialRunner;
import io.tierwise.environments.tiering.Measurement;
import io.tierwise.environments.tiering.Result;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Share;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.Head;
import io.tierwise.storage.trace.MixedTrace;
import io.tierwise.storage.trace.Trace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;

/** The runs behind the claims. Each is done once, when a claim first needs it. */
final class Runs {
  static final int MIXED_REQUESTS = 40_000;
  private static final String MIXED = ", mixed";

  private final List<Workload> workloads;
  private final Workload mix;
  private final List<Long> seeds;
  private final TrialRunner runner;
  private final Map<String, Map<String, List<Result>>> bySystem = new LinkedHashMap<>();

  Runs(List<Workload> workloads, List<Long> seeds, TrialRunner runner) {
    this.workloads = workloads;
    this.seeds = seeds;
    this.runner = runner;
    mix =
        Workload.of(
            new MixedTrace(
                workloads.stream()
                    .<Trace>map(workload -> new Head(workload.trace(), MIXED_REQUESTS))
                    .toList(),
                MixedTrace.Order.CONCURRENT),
            Hss.DEFAULT_PAGE_BYTES);
  }

  /** Names a system under the mixed workload. */
  static String mixed(String system) {
    return system + MIXED;
  }

  static Scenario scenario(String system) {
    return new Scenario(Hss.named(system.replace(MIXED, ""), Path.of("")), false, Timing.CLOSED);
  }

  /** A figure's geometric mean over the runs that have it. */
  double mean(String system, String policy, ToDoubleFunction<Result> figure) {
    List<Result> results =
        bySystem
            .computeIfAbsent(system, key -> new LinkedHashMap<>())
            .computeIfAbsent(policy, key -> run(system, policy));
    return Math.exp(
        results.stream()
            .mapToDouble(figure)
            .filter(Double::isFinite)
            .map(Math::log)
            .average()
            .orElse(Double.NaN));
  }

  /** Every policy that has run, and idle-lru, on each system, in Markdown. */
  String table() {
    List<String> systems = List.copyOf(bySystem.keySet());
    Set<String> policies = new LinkedHashSet<>(List.of("idle-lru"));
    bySystem.values().forEach(ran -> policies.addAll(ran.keySet()));
    StringBuilder table =
        new StringBuilder(
            "| policy | "
                + String.join(" | ", systems)
                + " |\n|---|"
                + "--:|".repeat(systems.size())
                + "\n");
    for (String policy : policies) {
      table.append("| `").append(policy).append("` |");
      for (String system : systems) {
        boolean shown =
            policy.equals("idle-lru") || requireNonNull(bySystem.get(system)).containsKey(policy);
        table
            .append(
                shown
                    ? " "
                        + Table.figure(
                            mean(system, policy, Result::meanLatencyUs)
                                / mean(system, "fast-only", Result::meanLatencyUs),
                            2)
                    : "")
            .append(" |");
      }
      table.append('\n');
    }
    return table.toString();
  }

  private List<Result> run(String system, String policy) {
    System.err.println(policy + " on " + system);
    Scenario scenario = scenario(system);
    Entrant entrant = Entrant.named(policy, scenario.tiers());
    List<Trial> trials =
        (system.endsWith(MIXED) ? List.of(mix) : workloads)
            .stream()
                .flatMap(
                    workload ->
                        seeds.stream()
                            .map(
                                seed ->
                                    new Trial(
                                        workload, scenario, Share.NONE, entrant, seed, false)))
                .toList();
    List<Result> results = new ArrayList<>();
    for (TrialOutcome outcome : runner.run(trials, done -> {})) {
      Measurement measurement = outcome.measurement();
      if (measurement == null) {
        throw new IllegalStateException(policy + " failed on " + system + ": " + outcome.error());
      }
      results.add(measurement.result());
    }
    return results;
  }
}
