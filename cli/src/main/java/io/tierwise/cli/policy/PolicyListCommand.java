package io.tierwise.cli.policy;

import com.fasterxml.jackson.annotation.JsonIgnore;
import io.tierwise.cli.shared.JsonFlag;
import io.tierwise.cli.shared.Table;
import io.tierwise.environments.catalogue.Tasks;
import io.tierwise.environments.report.TextTable;
import io.tierwise.environments.task.TaskDefinition;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code tierwise policy list}. */
@Command(
    name = "list",
    description = "Describe each task's policies that can be asked for by name.")
final class PolicyListCommand implements Runnable {
  private record Entry(
      String name,
      String family,
      String description,
      Map<String, String> settings,
      @JsonIgnore String heading) {}

  private record Listing(
      String name, String description, List<String> baselines, List<Entry> policies) {}

  @Option(
      names = "--settings",
      description = "Also list each policy's settings and their defaults.")
  private boolean withSettings;

  @Mixin private JsonFlag json;

  @Override
  public void run() {
    Map<String, Object> document = new LinkedHashMap<>();
    List<Listing> listings = new ArrayList<>();
    for (TaskDefinition task : Tasks.all()) {
      List<Entry> entries =
          task.policies().stream()
              .map(
                  policy ->
                      new Entry(
                          policy.name(),
                          policy.family().name().toLowerCase(Locale.ROOT),
                          policy.description(),
                          policy.defaults().get(),
                          policy.heading()))
              .toList();
      task.listKey().ifPresent(key -> document.put(key, entries));
      listings.add(new Listing(task.name(), task.description(), task.baselines(), entries));
    }
    document.put("tasks", listings);
    json.print(document, Table.format(listings.stream().flatMap(this::tables).toList()));
  }

  /** A task's policies, in a table for each heading. */
  private Stream<TextTable> tables(Listing task) {
    Map<String, List<List<String>>> groups = new LinkedHashMap<>();
    for (Entry entry : task.policies()) {
      List<List<String>> rows =
          groups.computeIfAbsent(entry.heading(), heading -> new ArrayList<>());
      rows.add(List.of(entry.name(), entry.family(), entry.description()));
      if (withSettings) {
        entry
            .settings()
            .forEach((key, value) -> rows.add(List.of("", "", "  " + key + "=" + value)));
      }
    }
    var head =
        new TextTable(
            "--task " + task.name() + ": " + task.description(),
            List.of(),
            List.of(),
            List.of("Baselines: " + String.join(", ", task.baselines())));
    return Stream.concat(
        Stream.of(head),
        groups.entrySet().stream()
            .map(
                group ->
                    new TextTable(
                        group.getKey(),
                        List.of("policy", "family", "what it does"),
                        group.getValue(),
                        List.of())));
  }
}
