package io.tierwise.cli.policy;

import io.tierwise.cli.Console;
import io.tierwise.cli.Table;
import io.tierwise.policies.Policies;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.storage.input.Fields;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tierwise policy list}. */
@Command(name = "list", description = "Describe the policies that can be asked for by name.")
final class PolicyListCommand implements Runnable {
  private record Entry(
      String name, String family, String description, Map<String, String> settings) {}

  private record Listing(List<Entry> policies, List<Entry> schedulers) {}

  @Option(
      names = "--settings",
      description = "Also list each policy's settings and their defaults.")
  private boolean withSettings;

  @Option(names = "--json", description = "Print one JSON document.")
  private boolean json;

  @Override
  public void run() {
    List<Entry> entries = Policies.kinds().stream().map(PolicyListCommand::describe).toList();
    List<Entry> schedulers =
        Arrays.stream(SchedulerKind.values()).map(PolicyListCommand::describe).toList();
    if (json) {
      Console.json(new Listing(entries, schedulers));
      return;
    }
    print("policy", entries);
    Console.out().println();
    print("--task schedule", schedulers);
  }

  private void print(String heading, List<Entry> entries) {
    Table table = new Table(heading, "family", "what it does");
    for (Entry entry : entries) {
      table.row(entry.name(), entry.family(), entry.description());
      if (withSettings) {
        entry.settings().forEach((key, value) -> table.row("", "", "  " + key + "=" + value));
      }
    }
    Console.out().println(table);
  }

  private static Entry describe(SchedulerKind kind) {
    Fields defaults = new Fields("defaults");
    SchedulerSpec.read(kind, defaults, 2);
    return new Entry(
        kind.label(),
        kind.learns() ? "learned" : "heuristic",
        kind.description(),
        new TreeMap<>(defaults.effective()));
  }

  private static Entry describe(Policies.Kind kind) {
    Fields defaults = new Fields("defaults");
    Policies.configure(kind.name(), defaults, 2);
    return new Entry(
        kind.name(),
        kind.family().name().toLowerCase(Locale.ROOT),
        kind.description(),
        new TreeMap<>(defaults.effective()));
  }
}
