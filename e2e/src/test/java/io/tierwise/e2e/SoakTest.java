package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Long runs of random faults on a {@link Site}. {@code benchmarks/cluster-soak} starts them. */
@EnabledIfSystemProperty(named = "soak.minutes", matches = "\\d+")
class SoakTest {
  private static final int MOST_UNFINISHED = 2;

  private interface Switch {
    void set(boolean broken) throws IOException;
  }

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Random random = new Random(Long.getLong("soak.seed", 1));
  private final Duration length = Duration.ofMinutes(Long.getLong("soak.minutes", 0));
  private final Map<String, Integer> faults = new TreeMap<>();
  private Site site;
  private Run client;
  private long startNanos;
  private int asked;

  @BeforeEach
  void start() throws IOException {
    site = new Site(sandbox);
    site.start();
    site.writeTrace();
    client = site.startClient();
    startNanos = System.nanoTime();
  }

  @AfterEach
  void stop() throws IOException {
    try (Site ending = site) {
      System.out.println("Faults: " + faults);
      Files.writeString(Sandbox.ROOT.resolve("e2e/target/soak-nodes.log"), ending.logs());
    }
  }

  /** The volume's host reaches one learner throughout, and the other host comes and goes. */
  @Test
  void environments() throws Exception {
    for (String learner : site.learners.subList(0, 2)) {
      site.network.cut(site.volumeHost, learner, true);
    }
    // About as much as the two can do while the faults last.
    String id =
        submit(
            "{trace: a.csv, requests: %d, requestsPerSecond: 250}"
                .formatted(400 * length.toSeconds()));
    assertThat(id).isNotEmpty();
    while (isRunning()) {
      String learner = any(site.learners);
      String other = site.learners.get((site.learners.indexOf(learner) + 1) % 3);
      switch (random.nextInt(5)) {
        case 0 -> strike("kill", broken -> kill(site.environment, broken));
        case 1 -> strike("freeze", broken -> freeze(site.environment, broken));
        case 2 ->
            strike(
                "one-way cut", broken -> site.network.cutOneWay(learner, site.environment, broken));
        case 3 ->
            strike(
                "cut from two learners",
                broken -> cutOff(site.environment, List.of(learner, other), broken));
        default ->
            strike(
                "cut from all learners", broken -> cutOff(site.environment, site.learners, broken));
      }
    }

    assertThat(awaitSucceeded(id).path("attempt").asInt()).isOne();
    assertThat(site.logs()).doesNotContain("Out of the cluster", "joining that");
    for (String learner : site.learners) {
      assertThat(site.node(learner).err()).doesNotContain("Gone: learner");
    }
    Site.assertVerifiedThroughout(client);
  }

  @Test
  void everything() throws Exception {
    String live = submit("{volumes: [vol], requests: 1000000000, checkpointEvery: 500}");
    assertThat(live).isNotEmpty();
    List<String> accepted = new ArrayList<>();
    while (isRunning()) {
      if (accepted.size() < MOST_UNFINISHED
          || hasEnded(accepted.get(accepted.size() - MOST_UNFINISHED))) {
        String id =
            submit(
                "{trace: a.csv, requests: 10000, checkpointEvery: 1000, requestsPerSecond: 500}");
        if (!id.isEmpty()) {
          accepted.add(id);
        }
      }
      strikeAnywhere();
    }

    site.awaitWhole();
    int attempts = 0;
    for (String id : accepted) {
      attempts += awaitSucceeded(id).path("attempt").asInt();
    }
    long learned = status(live).at("/training/requests").asLong();
    Site.await(() -> status(live).at("/training/requests").asLong() > learned);
    Site.assertVerifiedThroughout(client);
    assertThat(accepted).isNotEmpty();
    System.out.println(accepted.size() + " jobs succeeded, in " + attempts + " attempts");
  }

  private void strikeAnywhere() throws Exception {
    // The volume's own node is only ever cut off, since its client must go on verifying.
    String node = any(site.hosts().stream().filter(host -> !host.equals(site.volumeHost)).toList());
    List<String> others = site.hosts().stream().filter(host -> !host.equals(node)).toList();
    String other = random.nextInt(4) == 0 ? Network.HUB : any(others);
    switch (random.nextInt(7)) {
      case 0 -> strike("kill", broken -> kill(node, broken));
      case 1 -> strike("freeze", broken -> freeze(node, broken));
      case 2, 3 -> strike("one-way cut", broken -> site.network.cutOneWay(node, other, broken));
      case 4 -> strike("cut from all nodes", broken -> cutOff(node, others, broken));
      case 5 -> strike("full store", site::fillStore);
      default ->
          strike(
              "database crash",
              broken -> {
                if (broken) {
                  site.crashDatabase();
                } else {
                  site.startDatabase();
                }
              });
    }
  }

  /** The next fault may come before the cluster is over this one. */
  private void strike(String kind, Switch fault) throws Exception {
    faults.merge(kind, 1, Integer::sum);
    System.out.println(Instant.now() + " " + kind);
    fault.set(true);
    Thread.sleep(1000 + random.nextInt(24_000));
    fault.set(false);
    Thread.sleep(random.nextInt(20_000));
  }

  private void kill(String host, boolean dead) throws IOException {
    if (dead) {
      site.node(host).kill();
    } else {
      site.startNode(host);
    }
  }

  private void freeze(String host, boolean frozen) throws IOException {
    site.node(host).signal(frozen ? "STOP" : "CONT");
  }

  private void cutOff(String host, List<String> others, boolean cut) throws IOException {
    for (String other : others) {
      site.network.cut(host, other, cut);
    }
  }

  /** Returns the job's id, or nothing if no learner took it. */
  private String submit(String job) throws IOException {
    sandbox.write("job.yaml", job);
    return site.tierwise("job", "submit", "job.yaml", "--json")
        .awaitExit()
        .json()
        .path("id")
        .asText();
  }

  private JsonNode status(String id) throws IOException {
    return site.json(site.learners.get(++asked % site.learners.size()), "/v1/jobs/" + id);
  }

  private boolean hasEnded(String id) throws IOException {
    return status(id).path("state").asText().matches("succeeded|failed|cancelled");
  }

  private JsonNode awaitSucceeded(String id) throws IOException {
    Run.eventually()
        .atMost(length.plusMinutes(4))
        .pollInterval(Duration.ofSeconds(1))
        .until(() -> hasEnded(id));
    JsonNode job = status(id);
    assertThat(job.path("state").asText()).as(job.toString()).isEqualTo("succeeded");
    return job;
  }

  private boolean isRunning() {
    return System.nanoTime() - startNanos < length.toNanos();
  }

  private String any(List<String> hosts) {
    return hosts.get(random.nextInt(hosts.size()));
  }
}
