package io.tierwise.cluster.registry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.cluster.store.Database;
import io.tierwise.cluster.store.JobStore;
import io.tierwise.cluster.store.Lease;
import io.tierwise.cluster.store.SharedTraces;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.environments.experiment.Result;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.tiering.TieringPlan;
import io.tierwise.learners.training.C51Learner;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.stored.TrainedPolicy;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Stores as earlier releases left them. */
class StoredVersionTest {
  /** When the daemon in version 3 reported. */
  private static final Instant REPORTED = Instant.ofEpochMilli(1_798_111_776_729L);

  @TempDir Path folder;

  private Database open(int version) throws IOException {
    Path file = folder.resolve("jobs.db");
    try (InputStream in =
        new GZIPInputStream(getClass().getResourceAsStream("/job-store-" + version + ".db.gz"))) {
      Files.copy(in, file);
    }
    return new Database(StoreAddress.of(file), InstantSource.fixed(REPORTED));
  }

  /** A canary that was rolled back, and one that is halfway. */
  @Test
  void versionFiveOpensWhole() throws IOException {
    try (Database database = open(5)) {
      assertThat(database.read(sql -> new Versions(sql).all()).get(0).history())
          .extracting(NamedPolicy.Change::kind)
          .containsExactly("promotion", "canary", "canary rolled back", "canary");
      // Its time is long past, and the daemons' sums are enough for a verdict.
      assertThat(database.exclusively(sql -> new Canaries(sql).judge("prod")).orElseThrow())
          .contains("version 3 is promoted: no worse", "on 2 canaries", "on 8 other daemons");
    }
  }

  /** Two promotions and a rollback, and a live job that is tied to its volume. */
  @Test
  void versionFourOpensWhole() throws IOException {
    try (Database database = open(4)) {
      JobStore store = new JobStore(database);
      assertThat(store.volumeIds(store.statuses().get(2).id()))
          .isEqualTo(Map.of("vol", "5f2e9fab-0fd8-40e3-ac4a-899b9ee2a07c"));
      assertThat(database.read(sql -> new Versions(sql).all()).get(0).history())
          .extracting(NamedPolicy.Change::to)
          .containsExactly(1, 2, 1);
    }
  }

  /** A finished live job of {@code foresight}, and a daemon's report with its guard. */
  @Test
  void versionThreeOpensWhole() throws IOException {
    try (Database database = open(3)) {
      JobStore store = new JobStore(database);
      JobStatus job = store.statuses().get(0);
      assertThat(job.training().environments().get(0).guard().decider()).isEqualTo("readahead-lru");
      assertThat(store.history(job.id(), 0).probe().scores().get(0).bestRule())
          .isCloseTo(48.51, within(0.01));
      assertThat(store.checkpoint(job.id(), "best").orElseThrow().requests()).isEqualTo(16_000);
      assertThat(PolicyFile.parseAny("live", store.policy(job.id()).orElseThrow()).policy())
          .isEqualTo("foresight");
      assertThat(new Daemons(database, 2).all().get(0).guard().gain()).isEqualTo(-0.25);
    }
  }

  /** A finished sweep, a promotion, and a job stopped in training. */
  @Test
  void versionTwoOpensWhole() throws IOException {
    try (Database database = open(2)) {
      JobStore store = new JobStore(database);
      List<JobStatus> jobs = store.statuses();
      assertThat(jobs)
          .extracting(job -> job.name() + " " + job.state())
          .containsExactly(
              "swept succeeded", "swept#1 succeeded", "swept#2 succeeded", "stopped training");
      JobStatus sweep = jobs.get(0);
      assertThat(sweep.trials().get(0).settings()).isEqualTo(Map.of("placement.hidden", "2"));
      assertThat(Result.KIND.in(sweep).get(9).meanLatencyUs()).isCloseTo(42.28, within(0.01));
      String promoted = database.read(sql -> new Versions(sql).content("fleet", 1));
      assertThat(((TrainedPolicy) PolicyFile.parseAny("fleet", promoted)).weights())
          .isEqualTo(
              ((TrainedPolicy) PolicyFile.parseAny("sweep", store.policy(sweep.id()).orElseThrow()))
                  .weights());

      String id = jobs.get(3).id();
      assertThat(store.logAfter(id, 0)).anyMatch(line -> line.message().startsWith("Interrupted"));
      assertThat(store.history(id, 0).points()).isNotEmpty();
      Lease lease = Lease.claim(database, id, "heir:1").orElseThrow();
      TraceStore traces = new TraceStore(folder.resolve("traces"), 1 << 20);
      new SharedTraces(database, traces, 0).fetch(lease.spec().files());
      assertThat(traces.workloads(lease.spec()).get(0).stats().requests()).isEqualTo(600);
      Recipe recipe = ((TieringPlan) lease.spec().plan()).recipe(lease.spec());
      try (C51Learner trainer =
          new C51Learner(
              recipe.agents(), recipe.requestsPerRound(), lease.latest().orElseThrow().learner())) {
        assertThat(List.of(trainer.version(), trainer.updates())).containsExactly(7L, 56L);
      }
    }
  }
}
