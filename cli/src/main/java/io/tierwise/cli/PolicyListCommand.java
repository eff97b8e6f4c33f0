package io.tierwise.cli;

import io.tierwise.policies.Policies;
import io.tierwise.storage.input.Fields;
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

  @Option(
      names = "--settings",
      description = "Also list each policy's settings and their defaults.")
  private boolean withSettings;

  @Option(names = "--json", description = "Print one JSON document.")
  private boolean json;

  @Override
  public void run() {
    List<Entry> entries = Policies.kinds().stream().map(PolicyListCommand::describe).toList();
    if (json) {
      Console.json(Map.of("policies", entries));
      return;
    }
    Table table = new Table("policy", "family", "what it does");
    for (Entry entry : entries) {
      table.row(entry.name(), entry.family(), entry.description());
      if (withSettings) {
        entry.settings().forEach((key, value) -> table.row("", "", "  " + key + "=" + value));
      }
    }
    Console.out().println(table);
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
