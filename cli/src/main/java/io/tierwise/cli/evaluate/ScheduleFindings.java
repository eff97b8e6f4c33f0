package io.tierwise.cli.evaluate;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.cli.Table;
import io.tierwise.cli.report.BarChart;
import io.tierwise.cli.report.Csv;
import io.tierwise.cli.report.Html;
import io.tierwise.cli.report.LineChart;
import io.tierwise.cli.report.Palette;
import io.tierwise.cli.report.ReportPage;
import io.tierwise.environments.experiment.Spread;
import io.tierwise.environments.schedule.PeriodCost;
import io.tierwise.environments.schedule.ScheduleResult;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The test periods' costs of each scheduler, trace and seed. */
record ScheduleFindings(List<Run> runs) implements Findings {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String METHOD =
      "Simulated pools. Figures are for the test periods; total latency includes migration.";
  private static final List<String> HEADINGS =
      List.of("trace", "policy", "seed", "total s", "migration s", "moves", "imbalance");
  private static final int LIMIT_CURVES = 8;

  record Run(
      String trace, String hss, String policy, long seed, long steps, ScheduleResult result) {
    ObjectNode json() {
      return JSON.createObjectNode()
          .put("trace", trace)
          .put("hss", hss)
          .put("policy", policy)
          .put("seed", seed)
          .put("devices", "simulated")
          .put("trainingSteps", steps)
          .put("accesses", result.accesses())
          .put("totalLatencySeconds", result.totalLatencySeconds())
          .put("migrationSeconds", result.migrationSeconds())
          .put("loadImbalance", result.loadImbalance())
          .put("moves", result.moves());
    }

    List<String> cells() {
      return List.of(
          trace,
          policy,
          String.valueOf(seed),
          Table.figure(result.totalLatencySeconds(), 2),
          Table.figure(result.migrationSeconds(), 2),
          Table.figure((double) result.moves(), 0),
          Table.figure(result.loadImbalance(), 4));
    }
  }

  @Override
  public String text() {
    Table table = new Table(HEADINGS.toArray(String[]::new));
    runs.forEach(run -> table.row(run.cells().toArray(String[]::new)));
    return table + "\n" + METHOD;
  }

  @Override
  public Object json() {
    ObjectNode root = JSON.createObjectNode();
    root.putArray("results").addAll(runs.stream().map(Run::json).toList());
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
    ReportPage page = new ReportPage("Scheduling evaluation", List.of("simulated devices"));
    page.add(Html.note(METHOD));
    Findings.group(runs, Run::trace)
        .forEach((trace, ofTrace) -> page.section(trace, section(ofTrace)));
    return page;
  }

  private static List<Html> section(List<Run> runs) {
    List<BarChart.Bar> bars = new ArrayList<>();
    List<LineChart.Series> curves = new ArrayList<>();
    Findings.group(runs, Run::policy)
        .forEach(
            (policy, seeds) -> {
              Spread total =
                  Spread.of(
                      seeds.stream()
                          .mapToDouble(run -> run.result().totalLatencySeconds())
                          .toArray());
              bars.add(
                  new BarChart.Bar(policy, total.mean(), total.min(), total.max(), Palette.ACCENT));
              List<PeriodCost> periods = seeds.get(0).result().periods();
              curves.add(
                  new LineChart.Series(
                      policy,
                      IntStream.range(0, periods.size())
                          .mapToObj(
                              at ->
                                  new LineChart.Point(
                                      at,
                                      periods.get(at).accessSeconds()
                                          + periods.get(at).migrationSeconds()))
                          .toList()));
            });
    return List.of(
        Html.grid(
            List.of(
                Html.figure(
                    "Total latency", "Seconds; whiskers span the seeds.", BarChart.of(bars)),
                Html.figure(
                    "Latency of each period",
                    "Seconds, under the first seed.",
                    LineChart.of("test period", curves.stream().limit(LIMIT_CURVES).toList())))),
        Html.table(HEADINGS, runs.stream().map(Run::cells).toList()));
  }

  @Override
  public List<String> failures() {
    return List.of();
  }
}
