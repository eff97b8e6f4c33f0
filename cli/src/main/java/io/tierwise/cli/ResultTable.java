package io.tierwise.cli;

import io.tierwise.environments.tiering.Result;
import io.tierwise.policies.Policies;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Results of one trace and system as a table, with each learned policy set against the best
 * heuristic.
 */
public final class ResultTable {
  /**
   * One line of the table.
   *
   * @param spreadUs the standard deviation of the mean latency over seeds; null for one seed
   */
  public record Line(String label, Result result, @Nullable Double spreadUs) {}

  private ResultTable() {}

  /** The table of one run of each policy. */
  public static String format(List<Result> results) {
    return format(
        results.stream().map(result -> new Line(result.policy(), result, null)).toList(),
        "seed " + results.get(0).seed(),
        results.stream()
            .filter(result -> result.policy().equals("fast-only"))
            .findFirst()
            .map(Result::meanLatencyUs)
            .orElse(null));
  }

  /** {@code detail} ends the title; {@code idealUs} is the mean latency of fast-only, if known. */
  public static String format(List<Line> lines, String detail, @Nullable Double idealUs) {
    boolean spread = lines.stream().anyMatch(line -> line.spreadUs() != null);
    Table table =
        new Table(
            cells(
                spread,
                "policy",
                "mean us",
                "+-",
                "vs fast-only",
                "p99 us",
                "p99.99 us",
                "IOPS",
                "fast hits",
                "write amp",
                "evictions"));
    for (Line line : lines) {
      Result result = line.result();
      Double amplification = result.writeAmplification();
      Double spreadUs = line.spreadUs();
      table.row(
          cells(
              spread,
              line.label(),
              Table.figure(result.meanLatencyUs(), 1),
              spreadUs == null ? "-" : Table.figure(spreadUs, 1),
              idealUs == null ? "-" : Table.figure(result.meanLatencyUs() / idealUs, 2) + "x",
              Table.figure(result.p99LatencyUs(), 1),
              Table.figure(result.p9999LatencyUs(), 1),
              Table.figure(result.iops(), 0),
              Table.figure(100 * result.fastHitRatio(), 1) + "%",
              amplification == null ? "-" : Table.figure(amplification, 2),
              Table.figure((double) result.evictions(), 0)));
    }
    Result first = lines.get(0).result();
    String title =
        String.format(
            Locale.ROOT,
            "%s on %s (%s devices), %,d requests, %s",
            first.trace(),
            first.hss(),
            first.devices(),
            first.requests(),
            detail);
    return title + "\n" + table + margins(lines);
  }

  private static String[] cells(boolean spread, String... all) {
    int spreadColumn = 2;
    return IntStream.range(0, all.length)
        .filter(column -> spread || column != spreadColumn)
        .mapToObj(column -> all[column])
        .toArray(String[]::new);
  }

  private static String margins(List<Line> lines) {
    Optional<Line> best =
        lines.stream()
            .filter(line -> family(line.result()) == Policies.Family.HEURISTIC)
            .min(Comparator.comparingDouble(line -> line.result().meanLatencyUs()));
    StringBuilder text = new StringBuilder();
    for (Line line : lines) {
      if (best.isPresent() && family(line.result()) == Policies.Family.LEARNED) {
        double change = line.result().meanLatencyUs() / best.get().result().meanLatencyUs() - 1;
        text.append(
            String.format(
                Locale.ROOT,
                "\n%s: mean latency %.1f%% %s that of the best heuristic, %s.",
                line.label(),
                100 * Math.abs(change),
                change < 0 ? "below" : "above",
                best.get().label()));
      }
    }
    return text.toString();
  }

  /** What is not a policy's name is a trained policy. */
  private static Policies.Family family(Result result) {
    return Policies.find(result.policy())
        .map(Policies.Kind::family)
        .orElse(Policies.Family.LEARNED);
  }
}
