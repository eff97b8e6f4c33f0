package io.tierwise.cluster.registry;

import io.tierwise.cluster.Refusal;
import io.tierwise.storage.input.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** The registry's names and versions, within one transaction. Changes need an exclusive one. */
final class Versions {
  static final int LIMIT_NAMES = 1000;
  static final int LIMIT_VERSIONS = 100;

  /** What a daemon asks for. The components' names are the JSON keys. */
  record Current(int version, String sha256) {}

  private final Handle handle;

  Versions(Handle handle) {
    this.handle = handle;
  }

  List<NamedPolicy> all() {
    Map<String, NamedPolicy> policies = new TreeMap<>();
    handle
        .createQuery(
            "SELECT name, current_version, summary FROM policies JOIN policy_versions USING (name)"
                + " ORDER BY version")
        .map(
            (row, context) ->
                Map.entry(
                    new NamedPolicy(row.getString(1), row.getInt(2), new ArrayList<>()),
                    Stored.read(row.getString(3), PolicyVersion.class)))
        .forEach(
            row ->
                policies
                    .computeIfAbsent(row.getKey().name(), name -> row.getKey())
                    .versions()
                    .add(row.getValue()));
    return List.copyOf(policies.values());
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

  Current requireCurrent(String name) {
    return current(name)
        .orElseThrow(() -> new Refusal(404, "no policy has been promoted as '" + name + "'"));
  }

  PolicyVersion summary(String name, int version) {
    return Stored.read(column("summary", name, version), PolicyVersion.class);
  }

  /** The text of a version's policy file. */
  String content(String name, int version) {
    return column("content", name, version);
  }

  /** Refuses a new name that would be one too many. */
  void checkRoom(String name) {
    if (current(name).isEmpty()
        && handle.select("SELECT COUNT(*) FROM policies").mapTo(int.class).one() >= LIMIT_NAMES) {
      throw new BadInputException("the registry holds at most " + LIMIT_NAMES + " names");
    }
  }

  /** Makes the candidate current, and returns its number. */
  int add(String name, Candidate candidate, Comparison comparison) {
    checkRoom(name);
    int version =
        handle
            .select(
                "SELECT COALESCE(MAX(version), 0) + 1 FROM policy_versions WHERE name = ?", name)
            .mapTo(int.class)
            .one();
    Integer replaced = comparison.currentVersion();
    PolicyVersion summary =
        new PolicyVersion(
            version,
            candidate.sha256(),
            candidate.policy().task(),
            candidate.policy().policy(),
            candidate.policy().tiers(),
            candidate.job(),
            Stored.time(Stored.nowMillis(handle)),
            replaced,
            comparison.objection().isPresent(),
            comparison);
    makeCurrent(name, version);
    handle.execute(
        "INSERT INTO policy_versions (name, version, sha256, summary, content) VALUES (?, ?, ?, ?,"
            + " ?)",
        name,
        version,
        candidate.sha256(),
        Stored.text(summary),
        candidate.text());
    handle.execute(
        "DELETE FROM policy_versions WHERE name = ? AND version <= ? AND version != ?",
        name,
        version - LIMIT_VERSIONS,
        replaced == null ? 0 : replaced);
    return version;
  }

  /** Makes a version current: the one given, or else the one that the current version replaced. */
  Rollback rollBack(String name, @Nullable Integer to) {
    int from = requireCurrent(name).version();
    Integer target = to != null ? to : summary(name, from).replaced();
    if (target == null) {
      throw new Refusal(
          409, name + " version " + from + " replaced no other; name a version to go to");
    }
    makeCurrent(name, summary(name, target).version());
    return new Rollback(name, from, target);
  }

  private void makeCurrent(String name, int version) {
    handle.execute(
        "INSERT INTO policies (name, current_version) VALUES (?, ?)"
            + " ON CONFLICT (name) DO UPDATE SET current_version = excluded.current_version",
        name,
        version);
  }

  private String column(String column, String name, int version) {
    return handle
        .select(
            "SELECT " + column + " FROM policy_versions WHERE name = ? AND version = ?",
            name,
            version)
        .mapTo(String.class)
        .findOne()
        .orElseThrow(() -> new Refusal(404, "the registry has no " + name + " version " + version));
  }
}
