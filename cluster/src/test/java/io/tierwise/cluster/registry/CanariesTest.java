package io.tierwise.cluster.registry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.cluster.canary.Canary;
import io.tierwise.cluster.canary.CanaryPlan;
import io.tierwise.cluster.canary.CanaryVerdict;
import io.tierwise.cluster.store.Database;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.policies.core.Json;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Canaries from the daemons' reports to the verdict, on simulated fleets. */
class CanariesTest {
  private static final String NAME = SimulatedFleet.NAME;

  /** Twenty reports. */
  private static final CanaryPlan PLAN = new CanaryPlan(20, 600, 10);

  @TempDir Path folder;
  private final AtomicLong millis = new AtomicLong(1_000_000_000_000L);
  private Database database;
  private SimulatedFleet fleet;

  @BeforeEach
  void start() {
    database =
        new Database(
            StoreAddress.of(folder.resolve("store.db")), () -> Instant.ofEpochMilli(millis.get()));
    database.exclusively(sql -> new Versions(sql).add(NAME, Candidate.AUTO, null));
    fleet = new SimulatedFleet(database, millis, 10, 1);
  }

  @AfterEach
  void stop() {
    database.close();
  }

  @Test
  void aFasterVersionGoesToItsShareAndThenToAll() {
    fleet.steps(20);
    begin();
    scaleLatency(0.6);
    fleet.steps(19);
    assertThat(fleet.versions()).filteredOn(version -> version == 2).hasSize(2);
    assertThat(policy().current()).isOne();

    fleet.step();
    assertThat(canary().state()).isEqualTo("promoted");
    assertThat(fleet.versions()).containsOnly(2);
    assertThat(policy().history())
        .extracting(NamedPolicy.Change::kind)
        .containsExactly("promotion", "canary", "canary promoted");
    assertThat(policy().history().get(2).reason())
        .startsWith("better; ")
        .containsPattern("part is -(3[5-9]|4[0-5])\\.\\d%");
    assertThat(database.exclusively(sql -> new Rollbacks(sql, NAME).once()).current()).isOne();
  }

  @Test
  void aSlowerVersionIsRolledBackBeforeItsTime() {
    fleet.steps(20);
    begin();
    scaleLatency(1.6);
    fleet.steps(10);
    assertThat(canary().state()).isEqualTo("rolled back");
    assertThat(canary().verdict().finding()).isEqualTo(CanaryVerdict.Finding.WORSE);
    assertThat(fleet.versions()).containsOnly(1);
  }

  @Test
  void aVersionThatOnlyTheGuardKeepsFastIsHeldBackAndThenRolledBack() {
    fleet.steps(20);
    begin();
    fleet.steps(18);
    onCanaries(report -> report.putObject("guard").put("decider", "auto"));
    fleet.steps(2);
    assertThat(canary().describe()).startsWith("unclear; the guard has lately taken over");
    assertThat(finish().describe())
        .startsWith("worse; the guard found it slower and took over on 2 of 2 canaries");
  }

  @Test
  void aVersionThatOneDaemonCannotRunIsRolledBackAtOnce() {
    fleet.step();
    begin();
    onCanaries(report -> report.put("version", 1).put("failed", 2));
    fleet.step();
    assertThat(canary().describe()).isEqualTo("worse; 2 of 2 canaries could not run it");
    assertThat(fleet.versions()).containsOnly(1);
  }

  @Test
  void thinTrafficIsSaidToBeSoAndNeverPromotes() {
    fleet.twist = report -> report.withObjectProperty("measured").put("requests", 5);
    fleet.steps(20);
    begin();
    fleet.steps(20);
    assertThat(canary().state()).isEqualTo("running");
    assertThat(canary().describe())
        .startsWith("unclear; traffic is too thin to tell: 0 of 2 canaries");
    assertThat(finish().state()).isEqualTo("rolled back");
  }

  @Test
  void aDaemonThatAppearsLaterTakesNoPartAndARollbackEndsTheTrial() {
    fleet.step();
    begin();
    new Daemons(database, 100)
        .report(
            "late",
            Json.MAPPER.createObjectNode().put("name", NAME).put("version", 2).put("failed", 2));
    fleet.step();
    assertThat(canary().state()).isEqualTo("running");
    Rollback done = database.exclusively(sql -> new Rollbacks(sql, NAME).once());
    assertThat(done).isEqualTo(new Rollback(NAME, 2, 1));
    assertThat(canary().describe()).endsWith("it was ended by hand");
    assertThat(fleet.versions()).containsOnly(1);
  }

  @Test
  void aFleetTooSmallToCompareIsRefused() {
    new SimulatedFleet(database, millis, 2, 1).step();
    assertThatThrownBy(this::begin)
        .hasMessageContaining("needs 3 daemons")
        .hasMessageContaining("has 2");
    assertThat(policy().versions()).hasSize(1);
  }

  @Test
  @Tag("slow")
  void ofTwentyCanariesOfAnIdenticalPolicyAtMostOneIsCalledBetterOrWorse() {
    List<CanaryVerdict.Finding> findings = new ArrayList<>();
    for (int seed = 1; seed <= 20; seed++) {
      database.write(sql -> sql.execute("DELETE FROM daemons"));
      fleet = new SimulatedFleet(database, millis, 6 + seed / 2, seed);
      fleet.steps(20);
      begin();
      findings.add(finish().verdict().finding());
    }
    assertThat(findings)
        .filteredOn(finding -> finding == CanaryVerdict.Finding.NO_WORSE)
        .hasSizeGreaterThanOrEqualTo(15);
    assertThat(findings)
        .filteredOn(
            finding ->
                finding == CanaryVerdict.Finding.BETTER || finding == CanaryVerdict.Finding.WORSE)
        .hasSizeLessThanOrEqualTo(1);
  }

  private void begin() {
    database.exclusively(
        sql ->
            new Canaries(sql).start(NAME, new Versions(sql).add(NAME, Candidate.AUTO, null), PLAN));
  }

  private Canary finish() {
    for (int step = 0; step < 80 && canary().state().equals("running"); step++) {
      fleet.step();
    }
    return canary();
  }

  private void scaleLatency(double factor) {
    onCanaries(
        report ->
            report
                .withObjectProperty("measured")
                .put("meanLatencyUs", factor * report.at("/measured/meanLatencyUs").asDouble()));
  }

  private void onCanaries(Consumer<ObjectNode> change) {
    fleet.twist =
        report -> {
          if (report.path("version").asInt() == 2) {
            change.accept(report);
          }
        };
  }

  private NamedPolicy policy() {
    return database.read(sql -> new Versions(sql).all()).get(0);
  }

  private Canary canary() {
    List<PolicyVersion> versions = policy().versions();
    return versions.get(versions.size() - 1).canary();
  }
}
