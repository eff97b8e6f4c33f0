package io.tierwise.edge.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.tierwise.edge.nbd.Endpoint;
import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.edge.remote.Credentials;
import io.tierwise.edge.volume.NewVolume;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Policies;
import io.tierwise.policies.stored.PolicyDocument;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.engine.PinnedRanges;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A daemon that follows a stand-in for a learner, which can be made to misbehave. */
@Tag("slow")
class FollowerTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  private record Offer(int version, String sha256, String text) {}

  @TempDir Path folder;
  private HttpServer learner;
  private final List<String> urls = new ArrayList<>();
  private final AtomicInteger downloads = new AtomicInteger();
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile Offer offer;
  private volatile boolean stalls;
  private volatile JsonNode report = JSON.createObjectNode();
  private Daemon daemon;

  @BeforeEach
  void start() throws IOException {
    new NewVolume(
            folder.resolve("vol"),
            List.of(
                new NewVolume.Tier(folder.resolve("fast"), 1 << 20),
                new NewVolume.Tier(folder.resolve("slow"), 8 << 20)),
            false,
            false,
            false,
            true,
            Map.of(),
            false,
            4096)
        .create(warning -> {});
    learner = HttpServer.create(LOOPBACK, 0);
    learner.createContext("/v1/", this::answer);
    learner.createContext("/down/", exchange -> reply(exchange, 503, "{\"error\": \"no store\"}"));
    learner.start();
    urls.add("http://127.0.0.1:" + learner.getAddress().getPort());
  }

  @AfterEach
  void stop() throws IOException {
    ended.countDown();
    daemon.close();
    learner.stop(0);
  }

  @Test
  void itRunsItsOwnPolicyUntilOneIsPromotedAndThenFollowsBothWays() throws IOException {
    urls.add(0, urls.get(0) + "/down");
    serve("prod");
    await().until(() -> report.path("error").asText().equals("nothing promoted"));
    assertThat(report.path("policy").asText()).isEqualTo("lru");
    assertThat(report.path("version").isNull()).isTrue();

    for (int version : new int[] {1, 2, 1}) {
      promote(version, policy(2, version));
      awaitVersion(version);
    }
    assertThat(downloads).hasValue(3);
    assertThat(control().following()).contains(new Following("prod", 1, 1, true, 0, null));
    assertThat(metrics())
        .contains(
            "tierwise_volume_policy_version{name=\"prod\",} 1.0",
            "tierwise_volume_registry_up{name=\"prod\",} 1.0");
  }

  @Test
  void aFollowedPolicyHasAGuardAndARuleDoesNot() throws IOException {
    serve("prod");
    assertThat(daemon.volume().status().guard()).isNull();
    assertThat(metrics()).doesNotContain("decider");

    promote(1, policy(2, 1));
    awaitVersion(1);
    assertThat(report.at("/guard/decider").asText()).isEqualTo("learned");
    assertThat(metrics()).contains("tierwise_volume_decider{name=\"learned\",} 1.0");
  }

  @Test
  void aBadOrUnfitVersionLeavesTheOneInUseAndItsCache() throws IOException {
    promote(1, policy(2, 1));
    serve("prod");
    awaitVersion(1);
    String cached = Files.readString(cache());

    offer = new Offer(2, offer.sha256(), policy(2, 2));
    awaitError("prod version 2: does not match its digest");
    promote(3, policy(2, 3).replace("\"tiers\" : 2", "\"tiers\" : 3"));
    awaitError("prod version 3: is damaged");
    promote(4, policy(3, 4));
    awaitError("prod version 4: was trained for 3 tiers");
    assertThat(report.path("failed").asInt()).isEqualTo(4);

    assertThat(report.path("version").asInt()).isEqualTo(1);
    assertThat(daemon.volume().status().policy()).isEqualTo("prod version 1");
    assertThat(cache()).hasContent(cached);
    assertThat(metrics())
        .contains(
            "tierwise_volume_refused_versions_total{name=\"prod\",} 2.0",
            "tierwise_volume_promoted_version{name=\"prod\",} 4.0");
    promote(1, policy(2, 1));
    awaitVersion(1);
  }

  @Test
  void itStartsFromItsCacheAndStopsWhileTheLearnerHangs() throws IOException {
    promote(7, policy(2, 7));
    serve("prod");
    awaitVersion(7);
    stalls = true;

    assertThat(restart("prod")).isEqualTo("prod version 7");
    assertThat(restart("other")).isEqualTo("lru");
    Files.writeString(
        cache(), Files.readString(cache()).replace("\"version\" : 7", "\"version\" : 8"));
    assertThat(restart("prod")).isEqualTo("lru");
  }

  @Test
  void aCacheOfTheFirstFormatStillOpens() throws IOException {
    stalls = true;
    Files.copy(getClass().getResourceAsStream("/followed-1.json"), cache());
    serve("prod");
    assertThat(daemon.volume().status().policy()).isEqualTo("prod version 7");
  }

  @Test
  void aVersionThatCannotBeCachedRunsAndIsCachedLater() throws IOException {
    Files.createDirectory(cache());
    promote(1, policy(2, 1));
    serve("prod");
    awaitError("cannot cache the policy");
    assertThat(report.path("version").asInt()).isEqualTo(1);

    Files.delete(cache());
    awaitVersion(1);
    assertThat(cache()).isRegularFile();
  }

  @Test
  void anOperatorsPolicyIsReportedAndStaysUntilFollowingResumes() throws IOException {
    promote(1, policy(2, 1));
    serve("prod");
    awaitVersion(1);

    control().use("arc", Map.of());
    awaitError("arc has taken over from prod version 1");
    assertThat(report.path("version").isNull()).isTrue();
    control().use("follow", Map.of());
    awaitVersion(1);

    control().drain();
    promote(2, policy(2, 2));
    awaitVersion(2);
    assertThat(daemon.volume().status().state()).startsWith("drain");
  }

  @Test
  void aVersionWaitsForAJobWhosePolicyIsNotKept() throws IOException {
    promote(1, policy(2, 1));
    serve("prod");
    awaitVersion(1);
    try (PolicyLease lease = daemon.lease("job").orElseThrow()) {
      daemon.volume().use("the job's", new Policy() {});
      promote(2, FollowSettings.AUTO_VERSION);
      await().until(() -> Files.readString(cache()).contains("\"version\" : 2"));
      assertThat(daemon.volume().status().policy()).isEqualTo("the job's");
      assertThat(control().following().orElseThrow().error()).isNull();
      lease.keep(PolicySource.resolve("arc", Map.of(), 2));
    }
    awaitVersion(2);
    assertThat(restart("prod")).isEqualTo("prod version 2");
  }

  private void serve(String name) throws IOException {
    daemon =
        Daemon.start(
            new DaemonSettings(
                folder.resolve("vol"),
                new Endpoint.Tcp(LOOPBACK),
                null,
                "lru",
                Map.of(),
                PinnedRanges.NONE,
                1 << 20,
                null,
                LOOPBACK,
                null,
                Map.of()),
            new FollowSettings(
                urls.stream().map(url -> ApiConnection.to(url, Credentials.NONE)).toList(),
                name,
                Duration.ofMillis(20)),
            Clock.systemUTC());
  }

  @Test
  void scrapersThatStallHoldUpNoOther() throws IOException {
    serve("prod");
    List<Socket> stalled = new ArrayList<>();
    try {
      while (stalled.size() < 20) {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), daemon.metricsPort());
        stalled.add(socket);
        socket.getOutputStream().write("GET /metr".getBytes(UTF_8));
      }

      assertThat(metrics()).contains("tierwise_volume_page_bytes");
    } finally {
      for (Socket socket : stalled) {
        socket.close();
      }
    }
  }

  private String restart(String name) throws IOException {
    daemon.close();
    serve(name);
    return daemon.volume().status().policy();
  }

  private void awaitVersion(int version) {
    await().until(() -> report.path("version").asInt() == version && report.path("error").isNull());
    assertThat(daemon.volume().status().policy()).isEqualTo("prod version " + version);
  }

  private void awaitError(String start) {
    await().untilAsserted(() -> assertThat(report.path("error").asText()).startsWith(start));
  }

  private RunningDaemon control() {
    return RunningDaemon.find(folder.resolve("vol")).orElseThrow();
  }

  private Path cache() {
    return folder.resolve("vol").resolve(PolicyCache.FILE);
  }

  private String metrics() throws IOException {
    try (InputStream in =
        URI.create("http://127.0.0.1:" + daemon.metricsPort() + "/metrics").toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private void promote(int version, String text) {
    offer = new Offer(version, DigestUtils.sha256Hex(text), text);
  }

  private static String policy(int tiers, long seed) {
    Fields settings = new Fields("defaults");
    Recipe recipe = Policies.configure("sapm", settings, tiers);
    return PolicyDocument.format(
        new TrainedPolicy(
            "sapm",
            tiers,
            settings.effective(),
            recipe,
            recipe.initialWeights(seed),
            JSON.createObjectNode()));
  }

  private void answer(HttpExchange exchange) throws IOException {
    String route = exchange.getRequestURI().getPath();
    Offer now = offer;
    if (stalls) {
      try {
        ended.await();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
      exchange.close();
    } else if (route.startsWith("/v1/daemons/")) {
      report = JSON.readTree(exchange.getRequestBody());
      reply(exchange, 200, "{}");
    } else if (now == null) {
      reply(exchange, 404, "{\"error\": \"nothing promoted\"}");
    } else if (route.endsWith("/current")) {
      reply(
          exchange,
          200,
          "{\"version\": %d, \"sha256\": \"%s\"}".formatted(now.version(), now.sha256()));
    } else {
      downloads.incrementAndGet();
      reply(exchange, 200, now.text());
    }
  }

  private static void reply(HttpExchange exchange, int status, String body) throws IOException {
    try (exchange) {
      exchange.sendResponseHeaders(status, 0);
      exchange.getResponseBody().write(body.getBytes(UTF_8));
    }
  }
}
