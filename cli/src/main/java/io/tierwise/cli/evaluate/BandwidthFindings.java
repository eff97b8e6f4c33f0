package io.tierwise.cli.evaluate;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.cli.Table;
import io.tierwise.cli.report.BarChart;
import io.tierwise.cli.report.Csv;
import io.tierwise.cli.report.Html;
import io.tierwise.cli.report.LineChart;
import io.tierwise.cli.report.Palette;
import io.tierwise.cli.report.ReportPage;
import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.bandwidth.FlowRun;
import io.tierwise.environments.experiment.Spread;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.bandwidth.ControllerSpec;
import io.tierwise.policies.bandwidth.FlowGraph;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The figures of each controller, workload and seed. */
record BandwidthFindings(FlowGraph graph, List<Run> runs) implements Findings {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String METHOD =
      "Simulated. Controllers given by name were tuned on other, synthetic workloads.";
  private static final String STAND_IN = " bands is a stand-in for the paper's vendor scheme.";
  private static final List<String> HEADINGS =
      List.of("workload", "policy", "seed", "trials", "MB/s", "p99 ms", "jitter", "step jitter");
  private static final int LIMIT_CURVES = 8;
  private static final int STEPS_PER_POINT = 5;

  /**
   * One run.
   *
   * @param test the workload's place among those given, since two can share a name
   * @param course kept only if it is to be drawn
   */
  record Run(
      int test,
      long seed,
      int trials,
      ControllerSpec spec,
      FlowResult result,
      @Nullable FlowRun course) {
    ObjectNode json() {
      ObjectNode json = JSON.valueToTree(result);
      return json.put("hss", spec.graph().name())
          .put("seed", seed)
          .put("trials", trials)
          .put("devices", "simulated");
    }

    List<String> cells() {
      return List.of(
          result.workload(),
          result.policy(),
          String.valueOf(seed),
          String.valueOf(trials),
          Table.figure(result.meanThroughputMBps(), 1),
          Table.figure(result.p99LatencyMs(), 1),
          Table.figure(result.throughputJitter(), 4),
          Table.figure(result.stepJitter(), 4));
    }
  }

  @Override
  public String text() {
    Table table = new Table(HEADINGS.toArray(String[]::new));
    runs.forEach(run -> table.row(run.cells().toArray(String[]::new)));
    return table + "\n" + method();
  }

  @Override
  public Object json() {
    ObjectNode root = JSON.createObjectNode();
    ArrayNode results = root.putArray("results");
    runs.forEach(
        run -> results.add(run.json().set("settings", JSON.valueToTree(run.spec().settings()))));
    root.putArray("failures");
    return root;
  }

  @Override
  public Csv csv() {
    Csv csv = new Csv();
    runs.forEach(run -> csv.add(run.json()));
    return csv;
  }

  @Override
  public ReportPage report() {
    ReportPage page =
        new ReportPage("Bandwidth control", List.of("simulated devices", graph.name()));
    page.add(Html.note(method()));
    Findings.group(runs, Run::test)
        .values()
        .forEach(same -> page.section(same.get(0).result().workload(), section(same)));
    return page;
  }

  @Override
  public List<String> failures() {
    return List.of();
  }

  private String method() {
    boolean bands = runs.stream().anyMatch(run -> run.spec().kind() == ControllerKind.BANDS);
    return METHOD + (bands ? STAND_IN : "");
  }

  private List<Html> section(List<Run> same) {
    List<Html> figures = new ArrayList<>();
    figures.add(bars("Mean throughput", "MB/s", same, FlowResult::meanThroughputMBps));
    figures.add(bars("p99 latency", "Milliseconds", same, FlowResult::p99LatencyMs));
    figures.add(
        bars("Jitter", "Percent of the mean", same, result -> 100 * result.throughputJitter()));
    figures.add(
        bars("Step jitter", "Percent of the mean", same, result -> 100 * result.stepJitter()));
    List<Html> courses = new ArrayList<>();
    for (Run run : same) {
      FlowRun course = run.course();
      if (course != null) {
        String policy = run.result().policy();
        List<LineChart.Series> nodes = new ArrayList<>();
        for (FlowGraph.Node node : graph.nodes().stream().limit(LIMIT_CURVES).toList()) {
          nodes.add(series(node.name(), course.watermarks(nodes.size()), 100));
        }
        double top =
            same.stream()
                .map(Run::course)
                .filter(Objects::nonNull)
                .flatMapToDouble(other -> Arrays.stream(other.throughput()))
                .max()
                .orElse(1);
        courses.add(
            Html.figure(
                "Throughput: " + policy,
                "MB/s, under the first seed.",
                LineChart.upTo(top, "seconds", List.of(series(policy, course.throughput(), 1)))));
        courses.add(
            Html.figure(
                "Watermarks: " + policy, "Percent full.", LineChart.upTo(100, "seconds", nodes)));
      }
    }
    return List.of(
        Html.grid(figures),
        Html.grid(courses),
        Html.table(HEADINGS, same.stream().map(Run::cells).toList()));
  }

  private static Html bars(
      String title, String unit, List<Run> same, ToDoubleFunction<FlowResult> figure) {
    List<BarChart.Bar> bars = new ArrayList<>();
    Findings.group(same, run -> run.result().policy())
        .forEach(
            (policy, seeds) -> {
              Spread spread =
                  Spread.of(seeds.stream().map(Run::result).mapToDouble(figure).toArray());
              bars.add(
                  new BarChart.Bar(
                      policy, spread.mean(), spread.min(), spread.max(), Palette.ACCENT));
            });
    return Html.figure(title, unit + "; whiskers span the seeds.", BarChart.of(bars));
  }

  /** Keeps the lowest and highest of each few steps, so that no stall is averaged away. */
  private LineChart.Series series(String label, double[] values, double scale) {
    List<LineChart.Point> points = new ArrayList<>();
    for (int from = 0; from < values.length; from += 2 * STEPS_PER_POINT) {
      List<Integer> steps =
          IntStream.range(from, Math.min(values.length, from + 2 * STEPS_PER_POINT))
              .boxed()
              .sorted(Comparator.comparingDouble(step -> values[step]))
              .toList();
      Stream.of(steps.get(0), steps.get(steps.size() - 1))
          .sorted()
          .forEach(
              step ->
                  points.add(
                      new LineChart.Point(
                          step * graph.stepSeconds(), Math.max(0, scale * values[step]))));
    }
    return new LineChart.Series(label, points);
  }
}
