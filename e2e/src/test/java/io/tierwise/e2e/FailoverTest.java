package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One site goes through every fault in turn, each in the middle of a job of its own. */
class FailoverTest {
  private static final long INTERVAL = 1000;
  private static final long REQUESTS = 10_000;

  /** The database's own record of who wrote what, which does not rest on the nodes' word. */
  private static final String AUDIT =
      """
      CREATE TABLE audit (number serial, job text, epoch bigint, host inet, requests bigint);
      CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF TG_TABLE_NAME = 'checkpoints' THEN
          INSERT INTO audit (job, epoch, host)
            SELECT id, epoch, inet_client_addr() FROM jobs WHERE id = NEW.job;
        ELSE
          INSERT INTO audit (job, epoch, host, requests) VALUES
            (NEW.id, NEW.epoch, inet_client_addr(), (NEW.progress::json #>> '{training,requests}')::bigint);
        END IF;
        RETURN NEW;
      END $$;
      CREATE TRIGGER note AFTER UPDATE OF progress ON jobs FOR EACH ROW EXECUTE FUNCTION note();
      CREATE TRIGGER note AFTER INSERT OR UPDATE ON checkpoints FOR EACH ROW EXECUTE FUNCTION note();
      """;

  private interface Fault {
    /** Strikes a job that is training, and returns a learner that will answer for it. */
    String strike(String id, String owner) throws Exception;
  }

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Site site;
  private String volumeMetrics;
  private String live;

  @Test
  void everyJobFinishesAndTheVolumeServesThroughout() throws Exception {
    assumeTrue(Network.isPossible(), "needs the right to make network namespaces");
    try (Site made = new Site(sandbox)) {
      site = made;
      try {
        site.start();
        survive();
      } catch (RuntimeException | AssertionError e) {
        System.err.println(site.logs());
        throw e;
      }
    }
  }

  private void survive() throws Exception {
    String first = site.learners.get(0);
    site.sql(AUDIT);
    volumeMetrics = site.node(site.volumeHost).awaitErr("metrics are at (\\S+)").group(1);
    Run client = site.startClient();
    site.writeTrace();
    sandbox.write(
        "job.yaml",
        "{trace: a.csv, requests: %d, checkpointEvery: %d, requestsPerSecond: 500}"
            .formatted(REQUESTS, INTERVAL));
    // The first job goes to the first learner, which also began the cluster and places the shards.
    Run follower = site.tierwise("job", "submit", "job.yaml", "--wait");
    String id = follower.awaitErr("Submitted job (\\w+)").group(1);

    assertThat(endure(id, this::killOwner).path("attempt").asInt()).isGreaterThan(1);
    follower.succeeded();
    sandbox.write("live.yaml", "{volumes: [vol], requests: 1000000000, checkpointEvery: 500}");
    live = site.tierwise("job", "submit", "live.yaml").succeeded().out().strip();
    assertThat(endure(again(id), this::partition).path("attempt").asInt()).isGreaterThan(1);
    endure(again(id), this::killEnvironment);
    assertThat(endure(again(id), this::leaveEnvironmentsOneLearner).path("attempt").asInt())
        .isOne();
    endure(again(id), this::fillStore);
    assertThat(endure(again(id), this::freezeOwner).path("attempt").asInt()).isGreaterThan(1);
    endure(again(id), this::crashDatabase);
    assertThat(endure(again(id), this::killEverything).path("attempt").asInt()).isGreaterThan(1);

    long learned = requests(first, live);
    Site.await(() -> requests(first, live) > learned);
    Site.assertVerifiedThroughout(client);
    assertThat(site.logs()).doesNotContain("test-password");
    checkAudit();
  }

  private String killOwner(String id, String owner) throws IOException {
    site.node(owner).kill();
    String other = another(owner);
    awaitTakenOver(id, other);
    site.startNode(owner);
    return other;
  }

  /**
   * The owner and one environment are each cut off from all other nodes, but not from the store.
   */
  private String partition(String id, String owner) throws IOException {
    String other = another(owner);
    for (boolean cut : List.of(true, false)) {
      for (String host : site.hosts()) {
        if (!host.equals(owner)) {
          site.network.cut(owner, host, cut);
        }
        if (!host.equals(owner) && !host.equals(site.environment)) {
          site.network.cut(site.environment, host, cut);
        }
      }
      if (cut) {
        awaitTakenOver(id, other);
      }
    }
    return other;
  }

  /** It wakes believing that the job is still its own, and the store must refuse it. */
  private String freezeOwner(String id, String owner) throws IOException {
    site.node(owner).signal("STOP");
    awaitTakenOver(id, another(owner));
    site.node(owner).signal("CONT");
    return another(owner);
  }

  private String killEnvironment(String id, String owner) throws IOException {
    site.node(site.environment).kill();
    site.startNode(site.environment);
    return owner;
  }

  /** Neither reaches the job's own learner, and the job finishes all the same. */
  private String leaveEnvironmentsOneLearner(String id, String owner) throws IOException {
    String kept = another(owner);
    int expelled = site.logs().split("Out of the cluster", -1).length;
    for (boolean cut : List.of(true, false)) {
      for (String learner : site.learners) {
        if (!learner.equals(kept)) {
          site.network.cut(site.environment, learner, cut);
          site.network.cut(site.volumeHost, learner, cut);
        }
      }
      Site.await(
          () -> site.json(kept, "/v1/jobs/" + id).path("state").asText().equals("succeeded"));
    }
    assertThat(site.logs().split("Out of the cluster", -1)).hasSize(expelled);
    return kept;
  }

  /** Small writes still succeed, so the learner must not look well between two large ones. */
  private String fillStore(String id, String owner) throws Exception {
    site.fillStore(true);
    byte[] upload = new byte[8 << 20];
    new Random(1).nextBytes(upload);
    String file = Files.write(sandbox.file("upload"), upload).toString();
    String digest = sandbox.tool("sha256sum", file).succeeded().out().substring(0, 64);
    assertThat(site.call(owner, "/v1/traces/" + digest, "-T", file)).contains("No space left");
    assertThat(site.json(owner, "/v1/jobs/" + live).path("waiting").asText())
        .contains("No space left");
    for (int look = 0; look < 10; look++) {
      Thread.sleep(800);
      assertThat(site.call(owner, "/readyz")).contains("needs mending", "No space left");
      assertThat(site.call(owner, "/readyz?exclude=mending")).contains("\"ok\"");
    }
    assertThat(site.metric(owner, "tierwise_store_needs_mending")).isOne();
    site.fillStore(false);
    Site.await(() -> site.call(owner, "/readyz").contains("\"ok\""));
    return owner;
  }

  /** It stays away for longer than a lease, and training must wait at the next checkpoint. */
  private String crashDatabase(String id, String owner) throws Exception {
    site.crashDatabase();
    Site.await(() -> site.metric(owner, "tierwise_store_up") == 0);
    assertThat(site.call(owner, "/readyz?exclude=mending"))
        .contains("the job store does not answer");
    assertThat(site.call(owner, "/v1/jobs", "-i")).contains(" 503 ");
    Thread.sleep(5000);
    // There is no sample if sharding has just moved the job.
    assertThat(site.metric(owner, "tierwise_learner_unsaved_requests{job_id=\"" + id + "\",}"))
        .matches(unsaved -> unsaved.isNaN() || unsaved <= INTERVAL);
    site.startDatabase();
    return owner;
  }

  private String killEverything(String id, String owner) throws IOException {
    List<String> hosts =
        site.hosts().stream().filter(host -> !host.equals(site.volumeHost)).toList();
    hosts.forEach(host -> site.node(host).kill());
    site.crashDatabase();
    for (String host : hosts) {
      site.startNode(host);
    }
    site.startDatabase();
    return owner;
  }

  private JsonNode endure(String id, Fault fault) throws Exception {
    String first = site.learners.get(0);
    Site.await(() -> requests(first, id) > INTERVAL);
    JsonNode before = site.json(first, "/v1/jobs/" + id);
    assertThat(before.path("state").asText()).isEqualTo("training");
    double served = served();
    String witness = fault.strike(id, before.path("owner").asText().replaceFirst(":.*", ""));
    Site.await(
        () ->
            site.json(witness, "/v1/jobs/" + id)
                .path("state")
                .asText()
                .matches("succeeded|failed"));
    JsonNode after = site.json(witness, "/v1/jobs/" + id);
    assertThat(after.path("state").asText()).as(after.toString()).isEqualTo("succeeded");
    assertThat(after.at("/training/requests").asLong()).isBetween(REQUESTS, REQUESTS + 500);
    assertThat(served()).isGreaterThan(served);
    site.awaitWhole();
    return after;
  }

  /** Each attempt had one writer, and began no further back than an interval before the last. */
  private void checkAudit() throws IOException {
    assertThat(site.sql("SELECT COUNT(DISTINCT host) FROM audit GROUP BY job, epoch"))
        .hasSizeGreaterThan(8)
        .containsOnly("1");
    List<String> lost =
        site.sql(
            """
            SELECT MAX(lost) FROM (SELECT job, MAX(requests) OVER (PARTITION BY job ORDER BY number) - requests AS lost
              FROM audit WHERE requests > 0) AS falls GROUP BY job\
            """);
    assertThat(lost)
        .hasSize(9)
        .allSatisfy(most -> assertThat(Long.parseLong(most)).isLessThanOrEqualTo(INTERVAL));
  }

  private void awaitTakenOver(String id, String witness) {
    Site.await(() -> site.json(witness, "/v1/jobs/" + id).path("attempt").asInt() > 1);
  }

  /** Submits the same job, without the time that a command takes to start. */
  private String again(String id) throws IOException {
    String spec = site.sql("SELECT spec FROM jobs WHERE id = '" + id + "'").get(0);
    return site.json(site.learners.get(1), "/v1/jobs", "--data-raw", spec).path("id").asText();
  }

  private String another(String learner) {
    return site.learners.get(learner.equals(site.learners.get(0)) ? 1 : 0);
  }

  private long requests(String learner, String id) throws IOException {
    return site.json(learner, "/v1/jobs/" + id).at("/training/requests").asLong();
  }

  private double served() throws IOException {
    Run scrape =
        sandbox.tool(
            site.network.on(site.volumeHost, "curl", "-s", "--noproxy", "*", volumeMetrics));
    return NodeProcess.sample(scrape.succeeded().out(), "tierwise_volume_bytes_total");
  }
}
