package io.tierwise.benchmarks.papers;

import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Table;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.format.UserBehavior;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code a3c-plus} between heat-rank, at its best on each workload, and the clairvoyant plan. */
@Command(
    name = "scheduling",
    description =
        "Compare schedulers on a Taobao log, the generators and block traces (simulated).")
public final class SchedulingBenchmark implements Callable<Integer> {
  private static final double MOST_OVER_HEAT_RANK = 1.05;
  private static final double MOST_OVER_FORECAST = 0.96;
  private static final String FORECAST = "forecast-only";
  private static final String SHIPPED = "a3c-plus steps=0";
  private static final String PLUS = "a3c-plus";
  private static final List<String> OTHERS =
      List.of("heat-rank", FORECAST, SHIPPED, PLUS, "clairvoyant");

  private static final List<String> HEAT_RANKS =
      Stream.of("0.5", "0.8", "0.9", "0.95", "0.98", "0.995", "1")
          .flatMap(
              decay ->
                  Stream.of("0.05", "0.15", "0.5", "1.5", "5")
                      .map(bonus -> "heat-rank decay=" + decay + " bonus=" + bonus))
          .toList();

  @Parameters(index = "0", paramLabel = "TAOBAO_FILE", description = "A UserBehavior log.")
  private Path file = Path.of("");

  @Parameters(index = "1..*", paramLabel = "TRACE", description = "Block traces to add.")
  private List<Path> traces = new ArrayList<>();

  @Option(names = "--seeds", description = "Seeds 1 to N (default: 3).")
  private int seeds = 3;

  @Option(
      names = "--keep",
      paramLabel = "FILE",
      description = "Keep figures there, and go on from it.")
  private @Nullable Path keep;

  @Override
  public Integer call() {
    if (seeds < 1 || !UserBehavior.fits(file)) {
      throw new BadInputException("give a Taobao UserBehavior log, and at least one seed");
    }
    FigureCache figures = new FigureCache(keep, true);
    Stream<Path> generated =
        Stream.of("synthetic", "synthetic-daily", "synthetic-bursts").map(Path::of);
    return compare(
            Stream.concat(Stream.concat(Stream.of(file), generated), traces.stream())
                .map(source -> new ScheduleRuns(figures, source, seeds))
                .toList())
        ? 0
        : 1;
  }

  private static boolean compare(List<ScheduleRuns> workloads) {
    Table table =
        new Table(
            Stream.concat(
                    Stream.of("over the best heat-rank", "its setting", "its s"), OTHERS.stream())
                .toArray(String[]::new));
    double[] logs = new double[OTHERS.size()];
    double worst = 0;
    for (ScheduleRuns runs : workloads) {
      String best =
          HEAT_RANKS.stream().min(Comparator.comparingDouble(runs::seconds)).orElseThrow();
      List<String> row =
          new ArrayList<>(
              List.of(
                  runs.name(),
                  best.replace("heat-rank ", ""),
                  Table.figure(runs.seconds(best), 1)));
      for (int at = 0; at < logs.length; at++) {
        double ratio = runs.seconds(OTHERS.get(at)) / runs.seconds(best);
        logs[at] += Math.log(ratio) / workloads.size();
        row.add(Table.figure(ratio, 3));
      }
      table.row(row.toArray(String[]::new));
      worst = Math.max(worst, runs.seconds(PLUS) / runs.seconds(best));
    }
    List<String> means = new ArrayList<>(List.of("geometric mean", "", ""));
    for (double log : logs) {
      means.add(Table.figure(Math.exp(log), 3));
    }
    table.row(means.toArray(String[]::new));
    double overForecast = Math.exp(logs[OTHERS.indexOf(PLUS)] - logs[OTHERS.indexOf(FORECAST)]);
    Console.out()
        .println(table + "\n\na3c-plus over forecast-only: " + Table.figure(overForecast, 3));
    return worst <= MOST_OVER_HEAT_RANK && overForecast <= MOST_OVER_FORECAST;
  }
}
