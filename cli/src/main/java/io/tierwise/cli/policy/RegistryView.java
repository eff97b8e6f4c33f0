package io.tierwise.cli.policy;

import static io.tierwise.cli.shared.Table.figure;

import io.tierwise.cli.shared.Table;
import io.tierwise.cluster.canary.Canary;
import io.tierwise.cluster.registry.DaemonStatus;
import io.tierwise.cluster.registry.GateResult;
import io.tierwise.cluster.registry.NamedPolicy;
import io.tierwise.cluster.registry.PolicyVersion;
import io.tierwise.edge.daemon.Measured;
import io.tierwise.environments.report.TrainedOn;
import io.tierwise.storage.input.Bytes;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The registry as tables. */
final class RegistryView {
  private RegistryView() {}

  static String comparison(GateResult comparison) {
    Table table =
        new Table(
            "trace",
            "measured",
            "requests",
            "candidate",
            comparison.currentVersion() == null
                ? "current"
                : "version " + comparison.currentVersion(),
            GateResult.AUTO,
            comparison.bestHeuristic());
    for (GateResult.Row row : comparison.traces()) {
      table.row(
          row.trace(),
          row.heldOut()
              ? "held-out part"
              : row.trainedOn().isEmpty() ? "unseen trace" : "whole trace",
          Table.count(row.requests()),
          TrainedOn.label(figure(row.candidate()), row.trainedOn().contains(GateResult.CANDIDATE)),
          TrainedOn.label(figure(row.current()), row.trainedOn().contains(GateResult.CURRENT)),
          TrainedOn.label(figure(row.auto()), row.trainedOn().contains(GateResult.AUTO)),
          figure(row.heuristic()));
    }
    if (comparison.traces().size() > 1) {
      table.row(
          "geometric mean",
          "",
          "",
          figure(comparison.candidate()),
          figure(comparison.current()),
          figure(comparison.auto()),
          figure(comparison.heuristic()));
    }
    List<String> notes =
        TrainedOn.notes(comparison.traces().stream().anyMatch(row -> !row.trainedOn().isEmpty()));
    return "%s on %s (%s), beside the current version, auto and the best heuristic:\n%s"
        .formatted(
            comparison.metric().equals("meanLatencyUs")
                ? "Mean latency in microseconds"
                : "Total latency in seconds",
            comparison.hss(),
            comparison.devices(),
            Stream.concat(Stream.of(table.toString()), notes.stream())
                .collect(Collectors.joining("\n")));
  }

  static String versions(List<NamedPolicy> policies, List<DaemonStatus> daemons) {
    Table table =
        new Table(
            "name", "version", "state", "policy", "job", "created", "simulated latency", "daemons");
    for (NamedPolicy policy : policies) {
      Map<Integer, Long> running =
          daemons.stream()
              .filter(each -> each.name().equals(policy.name()) && !each.silent())
              .collect(
                  Collectors.groupingBy(
                      each -> Objects.requireNonNullElse(each.version(), 0),
                      Collectors.counting()));
      for (PolicyVersion version : policy.versions()) {
        GateResult figures = version.comparison();
        StringJoiner state = new StringJoiner(", ");
        if (version.version() == policy.current()) {
          state.add("current");
        }
        Canary canary = version.canary();
        if (canary != null && !canary.state().equals(Canary.PROMOTED)) {
          state.add(canary.state().equals(Canary.RUNNING) ? "canary" : canary.state());
        }
        if (version.forced()) {
          state.add("forced");
        }
        table.row(
            policy.name(),
            Integer.toString(version.version()),
            state.toString(),
            version.policy(),
            Objects.requireNonNullElse(version.job(), "-"),
            version.created(),
            figures == null
                ? "-"
                : figure(figures.candidate() / figures.heuristic(), 2)
                    + "x "
                    + figures.bestHeuristic(),
            Long.toString(running.getOrDefault(version.version(), 0L)));
      }
    }
    return table.toString();
  }

  /** The changes, and how the running canaries stand. */
  static String history(List<NamedPolicy> policies) {
    Table table = new Table("name", "time", "change", "from version", "to version", "why");
    StringJoiner canaries = new StringJoiner("\n", "\n\n", "").setEmptyValue("");
    for (NamedPolicy policy : policies) {
      for (NamedPolicy.Change change : policy.history()) {
        table.row(
            policy.name(),
            change.time(),
            change.kind(),
            Objects.toString(change.from(), "-"),
            Integer.toString(change.to()),
            Objects.toString(change.reason(), ""));
      }
      for (PolicyVersion version : policy.versions()) {
        Canary canary = version.canary();
        if (canary != null && canary.state().equals(Canary.RUNNING)) {
          canaries.add(canary(policy.name(), version.version(), canary));
        }
      }
    }
    return table + canaries.toString();
  }

  static String canary(String name, int version, Canary canary) {
    String label = name + " version " + version;
    return canary.state().equals(Canary.RUNNING)
        ? "%s is on trial on %d of its daemons. So far: %s"
            .formatted(label, canary.daemons(), canary.describe())
        : "%s was %s: %s".formatted(label, canary.state(), canary.describe());
  }

  static String daemons(List<DaemonStatus> daemons) {
    Table table =
        new Table(
            "host",
            "volume",
            "follows",
            "version",
            "mean us",
            "gain",
            "hits",
            "written/day",
            "at risk",
            "last seen",
            "problem");
    for (DaemonStatus daemon : daemons) {
      Measured measured = daemon.measured();
      table.row(
          Objects.requireNonNullElse(daemon.host(), "-"),
          Objects.requireNonNullElse(daemon.volume(), daemon.id()),
          daemon.name(),
          Objects.toString(daemon.version(), "-"),
          figure(measured == null ? null : measured.meanLatencyUs()),
          percent(daemon.guard() == null ? null : daemon.guard().gain()),
          percent(measured == null ? null : measured.hitRate()),
          measured == null ? "-" : Bytes.format(measured.writtenBytesPerDay()),
          measured == null ? "-" : Bytes.format(measured.atRiskBytes()),
          daemon.lastSeen(),
          daemon.silent() ? "silent" : Objects.requireNonNullElse(daemon.error(), ""));
    }
    return table.toString();
  }

  private static String percent(@Nullable Double share) {
    return share == null ? "-" : Math.round(100 * share) + "%";
  }
}
