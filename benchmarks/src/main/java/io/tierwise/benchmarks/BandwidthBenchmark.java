package io.tierwise.benchmarks;

import static java.util.Objects.requireNonNull;

import io.tierwise.cli.Console;
import io.tierwise.cli.Table;
import io.tierwise.environments.bandwidth.Conditions;
import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.bandwidth.FlowRun;
import io.tierwise.environments.bandwidth.Phases;
import io.tierwise.environments.bandwidth.Tuning;
import io.tierwise.environments.bandwidth.TuningPlan;
import io.tierwise.environments.experiment.Spread;
import io.tierwise.learners.tune.BayesianSearch;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.bandwidth.ControllerSpec;
import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.policies.bandwidth.FlowGraphYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** PASCAL beside its baselines, with the ablations of tuning, predictor and smoothing. */
@Command(
    name = "bandwidth",
    description =
        "PASCAL and tuned baselines over three seeds (simulated); exit 1 below the paper's"
            + " margins.",
    showDefaultValues = true)
final class BandwidthBenchmark implements Callable<Integer> {
  private record Variant(ControllerKind kind, Map<String, String> settings) {
    String label() {
      return kind.label()
          + settings.entrySet().stream().map(pair -> " " + pair).collect(Collectors.joining());
    }

    boolean isSmoothed() {
      return settings.containsKey("smooth");
    }
  }

  private static final Map<String, String> SMOOTH = Map.of("smooth", "on");
  private static final Variant PASCAL = new Variant(ControllerKind.PASCAL, Map.of());
  private static final Variant SMOOTHED = new Variant(ControllerKind.PASCAL, SMOOTH);
  private static final List<Variant> VARIANTS =
      List.of(
          PASCAL,
          new Variant(ControllerKind.THRESHOLD, Map.of()),
          new Variant(ControllerKind.PID, Map.of()),
          new Variant(ControllerKind.BANDS, Map.of()),
          new Variant(ControllerKind.PASCAL_UNTUNED, Map.of()),
          new Variant(ControllerKind.PASCAL, Map.of("predictor", "mean")),
          new Variant(ControllerKind.PASCAL, Map.of("predictor", "min")),
          SMOOTHED,
          new Variant(ControllerKind.THRESHOLD, SMOOTH),
          new Variant(ControllerKind.PID, SMOOTH),
          new Variant(ControllerKind.BANDS, SMOOTH));

  @Parameters(paramLabel = "TRACE", description = "Block traces to test on, besides synthetic.")
  private List<Path> traces = new ArrayList<>();

  @Option(names = "--seeds", paramLabel = "N", description = "Seeds 1 to N.")
  private int seeds = 3;

  @Option(names = "--trials", paramLabel = "N", description = "Each controller's tuning budget.")
  private int trials = TuningPlan.DEFAULT_TRIALS;

  @Override
  public Integer call() {
    if (seeds < 1 || trials < 1) {
      throw new BadInputException("--seeds and --trials must be at least 1");
    }
    List<Phases> workloads = new ArrayList<>(List.of(Phases.SYNTHETIC));
    TraceOptions options = TraceOptions.read(new Fields("defaults"));
    traces.forEach(
        trace -> workloads.add(Phases.of(new TraceFile(trace, options), System.err::println)));
    TuningPlan plan = new TuningPlan(FlowGraphYaml.paper(), List.of(Phases.SYNTHETIC), trials);
    Map<Variant, List<ControllerSpec>> tuned = new LinkedHashMap<>();
    for (Variant variant : VARIANTS) {
      System.err.println("Tuning " + variant.label());
      tuned.put(
          variant,
          IntStream.rangeClosed(1, seeds)
              .mapToObj(
                  seed ->
                      new Tuning(
                              plan, variant.kind(), Fields.of("settings", variant.settings()), seed)
                          .run(new BayesianSearch(), () -> {}))
              .toList());
    }
    boolean met = true;
    for (Phases workload : workloads) {
      met &= compare(plan.graph(), workload, tuned);
    }
    return met ? 0 : 1;
  }

  private boolean compare(
      FlowGraph graph, Phases workload, Map<Variant, List<ControllerSpec>> tuned) {
    List<Conditions> tests =
        IntStream.rangeClosed(1, seeds)
            .mapToObj(seed -> Conditions.forTest(graph, workload, seed))
            .toList();
    Table table =
        new Table(
            workload.name() + " (simulated)",
            "MB/s",
            "p99 ms",
            "jitter",
            "lowest",
            "highest",
            "step jitter",
            "backlog");
    Map<Variant, List<FlowResult>> results = new HashMap<>();
    tuned.forEach(
        (variant, specs) -> {
          List<FlowResult> runs =
              IntStream.range(0, seeds)
                  .mapToObj(
                      at ->
                          new FlowRun(tests.get(at), specs.get(at).create())
                              .result(workload.name(), variant.label()))
                  .toList();
          results.put(variant, runs);
          Spread jitter = spread(runs, FlowResult::throughputJitter);
          table.row(
              variant.label(),
              Table.figure(spread(runs, FlowResult::meanThroughputMBps).mean(), 0),
              Table.figure(spread(runs, FlowResult::p99LatencyMs).mean(), 1),
              Table.figure(jitter.mean(), 3),
              Table.figure(jitter.min(), 3),
              Table.figure(jitter.max(), 3),
              Table.figure(spread(runs, FlowResult::stepJitter).mean(), 3),
              Table.figure(100 * spread(runs, FlowResult::backlogShare).mean(), 1) + "%");
        });
    List<double[]> steady = tests.stream().map(Conditions::steadyThroughput).toList();
    table.row(
        "steady rate",
        Table.figure(steady.stream().flatMapToDouble(Arrays::stream).average().orElseThrow(), 0),
        "-",
        Table.figure(steady.stream().mapToDouble(FlowResult::jitter).average().orElseThrow(), 3),
        "-",
        "-",
        "-",
        "-");
    Console.out().println(table);
    boolean met = margins(results, PASCAL, false);
    margins(results, SMOOTHED, false);
    margins(results, SMOOTHED, true);
    Console.out().println();
    return met;
  }

  /** Each figure is set against the baseline that is best at it. */
  private static boolean margins(
      Map<Variant, List<FlowResult>> results, Variant ours, boolean smoothed) {
    List<List<FlowResult>> baselines =
        results.entrySet().stream()
            .filter(
                pair -> pair.getKey().kind().isBaseline() && pair.getKey().isSmoothed() == smoothed)
            .map(Map.Entry::getValue)
            .toList();
    List<FlowResult> own = requireNonNull(results.get(ours));
    double jitter = ratio(own, baselines, FlowResult::throughputJitter);
    double latency = ratio(own, baselines, FlowResult::p99LatencyMs);
    double throughput = ratio(own, baselines, result -> -result.meanThroughputMBps());
    boolean met = jitter <= 0.5 && latency <= 1 / 1.95 && throughput >= 0.97;
    Console.out()
        .printf(
            Locale.ROOT,
            "%s over the best %sbaseline: jitter %.2f, p99 %.2f, throughput %.3f: %s%n",
            ours.label(),
            smoothed ? "smoothed " : "",
            jitter,
            latency,
            throughput,
            met ? "met" : "missed");
    return met;
  }

  private static double ratio(
      List<FlowResult> own, List<List<FlowResult>> baselines, ToDoubleFunction<FlowResult> figure) {
    return spread(own, figure).mean()
        / baselines.stream().mapToDouble(runs -> spread(runs, figure).mean()).min().orElseThrow();
  }

  private static Spread spread(List<FlowResult> runs, ToDoubleFunction<FlowResult> figure) {
    return Spread.of(runs.stream().mapToDouble(figure).toArray());
  }
}
