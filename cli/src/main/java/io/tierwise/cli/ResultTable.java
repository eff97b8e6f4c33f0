package io.tierwise.cli;

import io.tierwise.environments.tiering.Result;
import io.tierwise.policies.Policies;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * Results of one trace and system as a table, with each learned policy set against the best
 * heuristic.
 */
final class ResultTable {
  private ResultTable() {}

  static String format(List<Result> results) {
    Result first = results.get(0);
    Optional<Result> ideal =
        results.stream().filter(result -> result.policy().equals("fast-only")).findFirst();
    Table table =
        new Table(
            "policy",
            "mean us",
            "vs fast-only",
            "p99 us",
            "p99.99 us",
            "IOPS",
            "fast hits",
            "write amp",
            "evictions");
    for (Result result : results) {
      Double amplification = result.writeAmplification();
      table.row(
          result.policy(),
          Table.figure(result.meanLatencyUs(), 1),
          ideal
              .map(base -> Table.figure(result.meanLatencyUs() / base.meanLatencyUs(), 2) + "x")
              .orElse("-"),
          Table.figure(result.p99LatencyUs(), 1),
          Table.figure(result.p9999LatencyUs(), 1),
          Table.figure(result.iops(), 0),
          Table.figure(100 * result.fastHitRatio(), 1) + "%",
          amplification == null ? "-" : Table.figure(amplification, 2),
          Table.figure((double) result.evictions(), 0));
    }
    String title =
        String.format(
            Locale.ROOT,
            "%s on %s (%s devices), %,d requests, seed %d",
            first.trace(),
            first.hss(),
            first.devices(),
            first.requests(),
            first.seed());
    return title + "\n" + table + margins(results);
  }

  private static String margins(List<Result> results) {
    Optional<Result> best =
        results.stream()
            .filter(result -> family(result) == Policies.Family.HEURISTIC)
            .min(Comparator.comparingDouble(Result::meanLatencyUs));
    StringBuilder lines = new StringBuilder();
    for (Result result : results) {
      if (best.isPresent() && family(result) == Policies.Family.LEARNED) {
        double change = result.meanLatencyUs() / best.get().meanLatencyUs() - 1;
        lines.append(
            String.format(
                Locale.ROOT,
                "\n%s: mean latency %.1f%% %s that of the best heuristic, %s.",
                result.policy(),
                100 * Math.abs(change),
                change < 0 ? "below" : "above",
                best.get().policy()));
      }
    }
    return lines.toString();
  }

  /** What is not a policy's name is a trained policy. */
  private static Policies.Family family(Result result) {
    return Policies.find(result.policy())
        .map(Policies.Kind::family)
        .orElse(Policies.Family.LEARNED);
  }
}
