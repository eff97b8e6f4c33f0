package io.tierwise.cluster.registry;

import io.tierwise.cluster.model.ApiException;
import io.tierwise.cluster.store.Sql;
import io.tierwise.policies.core.Json;
import io.tierwise.storage.input.BadInputException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** The registry's names and versions, within one transaction. Changes need an exclusive one. */
public final class Versions {
  static final int LIMIT_NAMES = 1000;
  static final int LIMIT_VERSIONS = 100;

  /** What a daemon asks for. The components' names are the JSON keys. */
  public record Current(int version, String sha256) {}

  /** A change, and the highest version that there was just after it. */
  private record HistoryEntry(String name, int newestVersion, NamedPolicy.Change change) {}

  private final Handle handle;

  public Versions(Handle handle) {
    this.handle = handle;
  }

  public List<NamedPolicy> all() {
    Map<String, NamedPolicy> policies = new TreeMap<>();
    handle
        .createQuery(
            "SELECT name, current_version, summary FROM policies JOIN policy_versions USING (name)"
                + " ORDER BY version")
        .map(
            (row, context) ->
                Map.entry(
                    new NamedPolicy(row.getString(1), row.getInt(2), new ArrayList<>(), List.of()),
                    Sql.parse(row.getString(3), PolicyVersion.class)))
        .forEach(
            row ->
                policies
                    .computeIfAbsent(row.getKey().name(), name -> row.getKey())
                    .versions()
                    .add(row.getValue()));
    Map<String, List<HistoryEntry>> rollbacks =
        handle
            .createQuery(
                "SELECT name, after_version, time, from_version, to_version, kind, reason FROM"
                    + " rollbacks ORDER BY number")
            .map(
                (row, context) ->
                    new HistoryEntry(
                        row.getString(1),
                        row.getInt(2),
                        new NamedPolicy.Change(
                            row.getString(3),
                            row.getString(6),
                            row.getInt(4),
                            row.getInt(5),
                            row.getString(7))))
            .collect(Collectors.groupingBy(HistoryEntry::name));
    return policies.values().stream()
        .map(policy -> withHistory(policy, rollbacks.getOrDefault(policy.name(), List.of())))
        .toList();
  }

  private static NamedPolicy withHistory(NamedPolicy policy, List<HistoryEntry> rollbacks) {
    Stream<HistoryEntry> promotions =
        policy.versions().stream()
            .map(
                each ->
                    new HistoryEntry(
                        policy.name(),
                        each.version(),
                        new NamedPolicy.Change(
                            each.created(),
                            each.canary() != null
                                ? "canary"
                                : each.forced() ? "forced promotion" : "promotion",
                            each.replaced(),
                            each.version(),
                            null)));
    return new NamedPolicy(
        policy.name(),
        policy.current(),
        policy.versions(),
        Stream.concat(promotions, rollbacks.stream())
            .sorted(Comparator.comparingInt(HistoryEntry::newestVersion))
            .map(HistoryEntry::change)
            .toList());
  }

  Optional<Current> current(String name) {
    return handle
        .select(
            "SELECT version, sha256 FROM policies JOIN policy_versions USING (name)"
                + " WHERE name = ? AND version = current_version",
            name)
        .map((row, context) -> new Current(row.getInt(1), row.getString(2)))
        .findOne();
  }

  public Current requireCurrent(String name) {
    return current(name)
        .orElseThrow(() -> new ApiException(404, "no policy has been promoted as '" + name + "'"));
  }

  /** The version that a daemon is to run: the current one, unless it is a canary. */
  public Current assignedTo(String name, String daemon) {
    return handle
        .select(
            "SELECT policy_versions.version, sha256 FROM daemons JOIN policy_versions USING (name)"
                + " WHERE id = ? AND name = ? AND policy_versions.version = assigned",
            daemon,
            name)
        .map((row, context) -> new Current(row.getInt(1), row.getString(2)))
        .findOne()
        .orElseGet(() -> requireCurrent(name));
  }

  void update(String name, PolicyVersion version) {
    handle.execute(
        "UPDATE policy_versions SET summary = ? WHERE name = ? AND version = ?",
        Json.text(version),
        name,
        version.version());
  }

  PolicyVersion summary(String name, int version) {
    return Sql.parse(column("summary", name, version), PolicyVersion.class);
  }

  /** The text of a version's policy file. */
  public String content(String name, int version) {
    return column("content", name, version);
  }

  /** Refuses a new name that would be one too many. */
  void checkRoom(String name) {
    if (current(name).isEmpty()
        && Sql.number(handle, "SELECT COUNT(*) FROM policies") >= LIMIT_NAMES) {
      throw new BadInputException("the registry holds at most " + LIMIT_NAMES + " names");
    }
  }

  /** Adds a version. Only a name's first becomes current by that. */
  PolicyVersion add(String name, Candidate candidate, @Nullable GateResult comparison) {
    checkRoom(name);
    int version =
        (int)
            Sql.number(
                handle,
                "SELECT COALESCE(MAX(version), 0) + 1 FROM policy_versions WHERE name = ?",
                name);
    PolicyVersion replaced =
        current(name).map(current -> summary(name, current.version())).orElse(null);
    PolicyVersion summary =
        candidate.asVersion(version, Sql.timestamp(handle), replaced, comparison);
    handle.execute(
        "INSERT INTO policies (name, current_version) VALUES (?, ?) ON CONFLICT (name) DO NOTHING",
        name,
        version);
    handle.execute(
        "INSERT INTO policy_versions (name, version, sha256, summary, content) VALUES (?, ?, ?, ?,"
            + " ?)",
        name,
        version,
        candidate.sha256(),
        Json.text(summary),
        candidate.text());
    handle.execute(
        "DELETE FROM policy_versions WHERE name = ? AND version <= ? AND version != ?",
        name,
        version - LIMIT_VERSIONS,
        replaced == null ? 0 : replaced.version());
    return summary;
  }

  /** The latest version that is {@code auto}. */
  Optional<Integer> latestAuto(String name) {
    return handle
        .select(
            "SELECT MAX(version) FROM policy_versions WHERE name = ? AND sha256 = ?",
            name,
            Candidate.AUTO.sha256())
        .mapTo(Integer.class)
        .findOne();
  }

  /** Makes a version current, and records that in the history. */
  void change(String name, String kind, int from, int to, @Nullable String reason) {
    makeCurrent(name, to);
    long number =
        Sql.number(
            handle, "SELECT COALESCE(MAX(number), 0) + 1 FROM rollbacks WHERE name = ?", name);
    handle
        .createUpdate(
            "INSERT INTO rollbacks VALUES (:name, :number, :time, (SELECT MAX(version) FROM"
                + " policy_versions WHERE name = :name), :from, :to, :kind, :reason)")
        .bind("name", name)
        .bind("number", number)
        .bind("time", Sql.timestamp(handle))
        .bind("from", from)
        .bind("to", to)
        .bind("kind", kind)
        .bind("reason", reason)
        .execute();
    handle.execute(
        "DELETE FROM rollbacks WHERE name = ? AND number <= ?", name, number - LIMIT_VERSIONS);
  }

  void makeCurrent(String name, int version) {
    handle.execute("UPDATE policies SET current_version = ? WHERE name = ?", version, name);
  }

  private String column(String column, String name, int version) {
    return Sql.text(
            handle,
            "SELECT " + column + " FROM policy_versions WHERE name = ? AND version = ?",
            name,
            version)
        .orElseThrow(
            () -> new ApiException(404, "the registry has no " + name + " version " + version));
  }
}
