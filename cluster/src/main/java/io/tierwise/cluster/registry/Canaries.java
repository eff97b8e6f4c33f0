package io.tierwise.cluster.registry;

import static java.util.Objects.requireNonNull;

import io.tierwise.cluster.canary.Canary;
import io.tierwise.cluster.canary.CanaryJudge;
import io.tierwise.cluster.canary.CanaryPlan;
import io.tierwise.cluster.canary.CanaryVerdict;
import io.tierwise.cluster.canary.Participant;
import io.tierwise.cluster.store.Sql;
import io.tierwise.storage.input.BadInputException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.commons.codec.digest.DigestUtils;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.statement.PreparedBatch;

/**
 * Starts, judges and ends the canaries of the registry, within one transaction. Changes need an
 * exclusive one.
 */
public final class Canaries {
  private final Handle handle;
  private final Versions versions;

  public Canaries(Handle handle) {
    this.handle = handle;
    versions = new Versions(handle);
  }

  /** The version of a name that is on trial. */
  Optional<PolicyVersion> running(String name) {
    return Sql.text(
            handle,
            "SELECT summary FROM policies JOIN policy_versions USING (name) WHERE name = ? AND"
                + " version = canary_version",
            name)
        .map(summary -> Sql.parse(summary, PolicyVersion.class));
  }

  /** Refuses a canary that could not be judged. */
  void checkPossible(String name) {
    int daemons = eligible(name).size();
    if (versions.current(name).isEmpty()) {
      throw new BadInputException(
          "a canary needs a version to go back to; begin with 'tierwise policy promote auto --name "
              + name
              + "'");
    } else if (daemons < CanaryJudge.LEAST_DAEMONS) {
      throw new BadInputException(
          "a canary needs %d daemons that report their measurements, and %s has %d"
              .formatted(CanaryJudge.LEAST_DAEMONS, name, daemons));
    }
  }

  /**
   * Gives a new version to daemons drawn by lot, the busy ones first. Daemons that appear later
   * take no part, so nobody can sway the verdict by adding some.
   */
  Canary start(String name, PolicyVersion version, CanaryPlan plan) {
    checkPossible(name);
    Map<String, Boolean> isBusy = eligible(name);
    List<String> drawn =
        isBusy.keySet().stream()
            .sorted(
                Comparator.comparing((String id) -> !isBusy.getOrDefault(id, false))
                    .thenComparing(id -> DigestUtils.sha256Hex(id + version.version())))
            .toList();
    int canaries = plan.canariesOf(drawn.size());
    int current = versions.requireCurrent(name).version();
    try (PreparedBatch batch =
        handle.prepareBatch("UPDATE daemons SET assigned = ?, trial = NULL WHERE id = ?")) {
      for (int rank = 0; rank < drawn.size(); rank++) {
        batch.add(rank < canaries ? version.version() : current, drawn.get(rank));
      }
      batch.execute();
    }
    Canary canary = Canary.start(plan, nowMillis(), canaries);
    versions.update(name, version.with(canary));
    handle.execute(
        "UPDATE policies SET canary_version = ? WHERE name = ?", version.version(), name);
    return canary;
  }

  /** The names whose canaries are to be judged now. */
  public List<String> due() {
    return Sql.texts(handle, "SELECT name FROM policies WHERE canary_version IS NOT NULL").stream()
        .filter(name -> running(name).filter(version -> isDue(name, version)).isPresent())
        .toList();
  }

  /** Judges a canary, if that is still due. If it ends, the result is a line for the log. */
  public Optional<String> judge(String name) {
    PolicyVersion version = running(name).filter(each -> isDue(name, each)).orElse(null);
    if (version == null) {
      return Optional.empty();
    }
    Canary before = requireNonNull(version.canary());
    long failures = failures(name, version);
    Canary after =
        failures == 0
            ? before.judged(participants(name, version), nowMillis())
            : before.ended(
                Canary.ROLLED_BACK,
                new CanaryVerdict(
                    CanaryVerdict.Finding.WORSE,
                    failures + " of " + before.daemons() + " canaries could not run it"));
    if (after.state().equals(Canary.RUNNING)) {
      versions.update(name, version.with(after));
      return Optional.empty();
    }
    end(name, version, after);
    return Optional.of(
        "The canary of %s version %d is %s: %s"
            .formatted(name, version.version(), after.state(), after.describe()));
  }

  /** Ends a running canary as an operator says. {@code state} is its last. */
  void overrule(String name, PolicyVersion version, String state) {
    Canary canary = requireNonNull(version.canary());
    end(
        name,
        version,
        canary.ended(state, new CanaryVerdict(canary.verdict().finding(), "it was ended by hand")));
  }

  private void end(String name, PolicyVersion version, Canary ended) {
    versions.update(name, version.with(ended));
    handle.execute("UPDATE policies SET canary_version = NULL WHERE name = ?", name);
    handle.execute("UPDATE daemons SET assigned = NULL, trial = NULL WHERE name = ?", name);
    int current = versions.requireCurrent(name).version();
    if (ended.state().equals(Canary.PROMOTED)) {
      versions.change(name, "canary promoted", current, version.version(), ended.describe());
    } else {
      versions.change(name, "canary rolled back", version.version(), current, ended.describe());
    }
  }

  private boolean isDue(String name, PolicyVersion version) {
    return requireNonNull(version.canary()).isDueAt(nowMillis()) || failures(name, version) > 0;
  }

  private long failures(String name, PolicyVersion version) {
    return Sql.number(
        handle,
        "SELECT COUNT(*) FROM daemons WHERE name = ? AND assigned = ? AND failed = assigned",
        name,
        version.version());
  }

  /** The ids of the daemons that can take part, and whether each has had traffic enough. */
  private Map<String, Boolean> eligible(String name) {
    return handle
        .select(
            "SELECT id, past FROM daemons WHERE name = ? AND measured IS NOT NULL AND <now> - seen"
                + " <= ? AND version = (SELECT current_version FROM policies WHERE name = ?)",
            name,
            Daemons.SILENT_MILLIS,
            name)
        .map(
            (row, context) ->
                Map.entry(row.getString(1), Daemons.summary(row.getString(2)).isEnough()))
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  private List<Participant> participants(String name, PolicyVersion version) {
    return handle
        .select(
            "SELECT assigned, past, trial FROM daemons WHERE name = ? AND assigned IS NOT NULL",
            name)
        .map(
            (row, context) ->
                new Participant(
                    row.getInt(1) == version.version(),
                    Daemons.summary(row.getString(2)),
                    Daemons.summary(row.getString(3))))
        .list();
  }

  private long nowMillis() {
    return Sql.number(handle, "SELECT <now>");
  }
}
