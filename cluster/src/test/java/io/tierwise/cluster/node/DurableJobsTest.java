package io.tierwise.cluster.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.actors.environment.LiveVolume;
import io.tierwise.actors.protocol.Codec;
import io.tierwise.cluster.config.NodeSettings;
import io.tierwise.cluster.model.ClusterStatus;
import io.tierwise.cluster.model.Role;
import io.tierwise.cluster.store.Lease;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.edge.remote.Credentials;
import io.tierwise.environments.bandwidth.BandwidthPlan;
import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.catalogue.JobReader;
import io.tierwise.environments.experiment.ExperimentStatus;
import io.tierwise.environments.experiment.TrialSpec;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobHistory;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.job.VolumeRef;
import io.tierwise.learners.tune.BayesianSearch;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.sim.Timing;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole nodes in one JVM. The end-to-end tests kill and cut off real ones. */
@Tag("slow")
class DurableJobsTest {
  @TempDir Path folder;
  private final List<Node> nodes = new ArrayList<>();
  private final List<String> log = new CopyOnWriteArrayList<>();

  @AfterEach
  void stop() {
    nodes.forEach(node -> node.stop(false));
  }

  private Node start(Role role, String store, Node... join) throws IOException {
    NodeSettings settings =
        new NodeSettings(
            Set.of(role),
            NodeSettings.LOOPBACK,
            0,
            0,
            Stream.of(join).map(Node::address).toList(),
            false,
            null,
            StoreAddress.of(folder.resolve(store)),
            1,
            null);
    Node node =
        Node.start(
            settings,
            DataFolder.claim(folder.resolve("node-" + nodes.size())),
            Clock.systemUTC(),
            log::add);
    nodes.add(node);
    return node;
  }

  private static void until(Callable<Boolean> condition) {
    await().atMost(Duration.ofMinutes(3)).until(condition);
  }

  private static ApiConnection api(Node node) {
    return new ApiConnection(node.url(), Credentials.NONE);
  }

  private String submit(Node node, String keys) throws IOException {
    Files.write(
        folder.resolve("a.csv"),
        IntStream.range(0, 1500)
            .mapToObj(i -> i + ",h,0,Write," + 4096 * (i * i % 397) + ",4096,0")
            .toList());
    JobFile job =
        JobReader.read(Files.writeString(folder.resolve("job.yaml"), "trace: a.csv\n" + keys));
    for (TraceRef file : job.spec().files()) {
      Path path =
          file.equals(job.spec().checkpoints().from()) ? job.from() : job.packed().get(0).path();
      api(node).upload("traces/" + file.sha256(), HttpRequest.BodyPublishers.ofFile(path));
    }
    return api(node).post("jobs", job.spec().format()).as(JobStatus.class).id();
  }

  private static JobStatus status(ApiConnection api, String id) {
    return api.get("jobs/" + id).as(JobStatus.class);
  }

  private static JobStatus ended(ApiConnection api, String id) {
    until(() -> status(api, id).ended());
    return status(api, id);
  }

  @Test
  void jobsSpreadQueueAndGoOnWhenTheirLearnerLeaves() throws IOException {
    Node first = start(Role.LEARNER, "jobs.db");
    Node second = start(Role.LEARNER, "jobs.db", first);
    start(Role.ENVIRONMENT, "", first);
    until(() -> nodes.stream().allMatch(node -> node.status().up() == 3));
    ApiConnection any = api(second);
    String id = submit(first, "requests: 1000000000\ncheckpointEvery: 1000");
    String next =
        submit(
            second, "policy: sibyl\nrequests: 1000\nsweep: {grid: {placement.batchSize: [4, 8]}}");
    until(
        () -> {
          JobStatus job = status(any, id);
          Set<String> learners =
              job.training().agents().stream()
                  .map(JobStatus.Agent::node)
                  .collect(Collectors.toSet());
          return job.training().requests() > 3000
              && job.owner() != null
              && learners.equals(Set.of(first.address(), second.address()));
        });
    assertThat(status(any, next).state()).isEqualTo("queued");

    Node owner = status(any, id).owner().equals(first.address()) ? first : second;
    Node successor = owner == first ? second : first;
    // A client of both begins with the one that goes.
    ApiConnection api = ApiConnection.among(List.of(api(owner), api(successor)));
    owner.close();
    long saved = status(api, id).checkpoint().requests();
    until(() -> status(api, id).training().requests() > saved + 1000);
    assertThat(status(api, id).owner()).isEqualTo(successor.address());
    assertThat(api.get("jobs/" + id + "/logs").text()).contains("Going on from the checkpoint");
    // Scoring runs beside training, and may lag far behind it.
    until(
        () -> !api.get("jobs/" + id + "/history").as(JobHistory.class).probe().scores().isEmpty());

    api.post("jobs/" + id + "/cancel");
    JobStatus sweep = ended(api, next);
    assertThat(sweep.trials()).extracting(JobStatus.Trial::rank).containsExactly(1, 2);
    assertThat(api.get("jobs/" + next + "/policy").text())
        .isEqualTo(api.get("jobs/" + sweep.trials().get(0).id() + "/policy").text());
    JobHistory history = api.get("jobs/" + id + "/history").as(JobHistory.class);
    assertThat(history.probe().baselines()).containsKey("lru");
    assertThat(history.probe().scores())
        .filteredOn(score -> score.requests() == status(api, id).checkpoint().bestRequests())
        .anyMatch(
            best -> history.probe().scores().stream().allMatch(s -> best.score() <= s.score()));

    Path best = folder.resolve("best.policy");
    Files.writeString(best, api.get("jobs/" + id + "/policy?checkpoint=best").text());
    String copy = ended(api, submit(successor, "from: best.policy\nrequests: 0\nseed: 9")).id();
    assertThat(
            ((TrainedPolicy)
                    PolicyFile.parseAny("copy", api.get("jobs/" + copy + "/policy").text()))
                .weights())
        .isEqualTo(((TrainedPolicy) PolicyFile.readAny(best)).weights());
  }

  @Test
  void aBandwidthJobOutlivesItsLearnerAndEndsAsALocalSearchDoes() throws IOException {
    Node first = start(Role.LEARNER, "jobs.db");
    Node second = start(Role.LEARNER, "jobs.db", first);
    start(Role.ENVIRONMENT, "", first);
    start(Role.ENVIRONMENT, "", first);
    until(() -> nodes.stream().allMatch(node -> node.status().up() == 4));
    ApiConnection any = api(second);
    String endless = submit(first, "task: bandwidth\npolicy: pid\ntrials: 2000");
    until(() -> status(any, endless).training().environments().size() == 2);
    until(() -> status(any, endless).checkpoint() != null);
    until(() -> status(any, endless).checkpoint().bestRequests() != null);
    any.post("jobs/" + endless + "/cancel");
    assertThat(ended(any, endless).state()).isEqualTo("cancelled");
    assertThat(
            PolicyFile.parseAny(
                    "best", any.get("jobs/" + endless + "/policy?checkpoint=best").text())
                .policy())
        .isEqualTo("pid");

    String id = submit(first, "task: bandwidth\ntrials: 48\nseed: 5");
    await()
        .atMost(Duration.ofMinutes(3))
        .pollInterval(Duration.ofMillis(5))
        .until(() -> status(any, id).checkpoint() != null);
    Node owner = status(any, id).owner().equals(first.address()) ? first : second;
    ApiConnection api = api(owner == first ? second : first);
    owner.close();
    JobStatus job = ended(api, id);
    assertThat(job.attempt()).isGreaterThan(1);
    assertThat(api.get("jobs/" + id + "/logs").text()).contains("Going on from the checkpoint");
    assertThat(FlowResult.KIND.in(job))
        .extracting(FlowResult::policy)
        .containsExactly("pascal-untuned", "threshold", "pid", "bands", "pascal (trained)");
    JobSpec spec = JobReader.read(folder.resolve("job.yaml")).spec();
    assertThat(PolicyFile.parseAny("job", api.get("jobs/" + id + "/policy").text()).settings())
        .isEqualTo(
            ((BandwidthPlan) spec.plan())
                .tuning(spec)
                .run(new BayesianSearch(), () -> {})
                .settings());
  }

  @Test
  void anExperimentOutlivesItsLearnerAndRunsEachTrialOnce() throws IOException {
    Node first = start(Role.LEARNER, "jobs.db");
    Node second = start(Role.LEARNER, "jobs.db", first);
    start(Role.ENVIRONMENT, "", first);
    until(() -> nodes.stream().allMatch(node -> node.status().up() == 3));
    ApiConnection any = api(second);
    // This uploads the trace.
    any.post("jobs/" + submit(first, "requests: 1000000000") + "/cancel");
    List<TraceRef> trace = JobReader.read(folder.resolve("job.yaml")).spec().traces();
    String system = HssYaml.format(Hss.named("cost", folder));
    String runs =
        TrialSpec.format(
            IntStream.range(0, 500)
                .mapToObj(
                    seed ->
                        new TrialSpec(
                            trace, system, true, Timing.CLOSED, 0, "lru", Map.of(), seed, false))
                .toList());
    String id = any.post("experiments", runs).as(ExperimentStatus.class).id();
    assertThat(api(first).post("experiments", runs).as(ExperimentStatus.class).id()).isEqualTo(id);
    await()
        .atMost(Duration.ofMinutes(3))
        .pollInterval(Duration.ofMillis(5))
        .until(() -> !any.get("experiments/" + id).as(ExperimentStatus.class).ended().isEmpty());
    Node owner = status(any, id).owner().equals(first.address()) ? first : second;
    ApiConnection api = api(owner == first ? second : first);
    owner.close();

    assertThat(ended(api, id).attempt()).isGreaterThan(1);
    List<ExperimentStatus.Ended> ended = new ArrayList<>();
    for (int page = 0; page < 4; page++) {
      ended.addAll(
          api.get("experiments/" + id + "?after=" + ended.size())
              .as(ExperimentStatus.class)
              .ended());
    }
    assertThat(ended)
        .extracting(ExperimentStatus.Ended::trial)
        .hasSize(500)
        .doesNotHaveDuplicates();
    assertThat(ended).allMatch(run -> run.outcome().measurement().result().seed() == run.trial());
  }

  private Node startWith(String volumeId, Node learner) throws IOException {
    return startWith(volumeId, NodeSettings.local(Role.ENVIRONMENT, List.of(learner.address())));
  }

  private Node startWith(String volumeId, NodeSettings settings) throws IOException {
    LiveVolume volume =
        new LiveVolume() {
          @Override
          public VolumeRef ref() {
            return new VolumeRef("vol", 2, false, volumeId);
          }

          @Override
          public Optional<Lease> lease(String jobId, JobSpec spec) {
            log.add("leased " + volumeId);
            if (volumeId.equals("starved")
                && log.indexOf("leased starved") == log.lastIndexOf("leased starved")) {
              throw new OutOfMemoryError("thrown by the test");
            }
            throw new IllegalStateException("it is no real volume");
          }
        };
    Node node =
        Node.start(
            settings,
            DataFolder.claim(folder.resolve("node-" + nodes.size())),
            Clock.systemUTC(),
            log::add,
            volume,
            null);
    nodes.add(node);
    return node;
  }

  private String submitLive(ApiConnection api) throws IOException {
    JobSpec spec = JobReader.online("vol", Hss.named("cost", folder), "sibyl", Map.of());
    // Under the volume's own name, a node that has just started would take it for its last run's.
    var keys = (ObjectNode) new ObjectMapper().readTree(spec.format());
    return api.post("jobs", keys.put("name", "live").toString()).as(JobStatus.class).id();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aNodeWithAVolumeOutlivesAFatalErrorAmongItsActors(boolean learns) throws IOException {
    Node learner =
        learns
            ? startWith(
                "starved",
                new NodeSettings(
                    Set.of(Role.values()),
                    NodeSettings.LOOPBACK,
                    0,
                    0,
                    List.of(),
                    false,
                    null,
                    null,
                    NodeSettings.DEFAULT_SLOTS,
                    null))
            : start(Role.LEARNER, "jobs.db");
    if (!learns) {
      startWith("starved", learner);
    }
    until(() -> !learner.status().volumes().isEmpty() && learner.status().up() == nodes.size());

    assertThat(ended(api(learner), submitLive(api(learner))).error()).contains("no real volume");
    assertThat(log).anyMatch(line -> line.endsWith("joining again"));
  }

  @Test
  void aVolumeIsKnownByItsIdentityAndADeadNodeStaysListed() throws IOException {
    Node learner = start(Role.LEARNER, "jobs.db");
    Node own = startWith("own", learner);
    until(() -> own.status().up() == 2);
    ApiConnection api = api(learner);
    String id = submitLive(api);
    assertThat(ended(api, id).error()).contains("no real volume");
    // It is given only another environment node, which says where the learner is.
    Node namesake = startWith("namesake", own);
    until(
        () ->
            log.toString()
                .contains(
                    "Cannot join "
                        + learner.address()
                        + ": "
                        + own.address()
                        + " has another volume named 'vol'"));

    own.stop(false);
    until(() -> namesake.status().up() == 2);
    api.post("jobs/" + id + "/resume");

    until(() -> "the node of volume vol (own)".equals(status(api, id).waiting()));
    assertThat(log).doesNotContain("leased namesake");
    namesake.close();
    until(() -> learner.status().up() == 1);
    assertThat(api.get("cluster").as(ClusterStatus.class).gone())
        .singleElement()
        .matches(
            node ->
                node.address().equals(own.address())
                    && Instant.parse(node.lastSeen()).isBefore(Instant.now()));
  }

  @Test
  void aNodeOfAnotherReleaseIsRefusedInWords() throws IOException {
    Node learner = start(Role.LEARNER, "jobs.db");
    byte[] hello = "{\"protocol\": 99, \"node\": \"of another shape\"}".getBytes(UTF_8);
    try (Socket socket =
        new Socket(
            InetAddress.getLoopbackAddress(),
            Integer.parseInt(learner.address().replaceFirst(".*:", "")))) {
      socket
          .getOutputStream()
          .write(
              ByteBuffer.allocate(10 + hello.length)
                  .put((byte) 'p')
                  .putInt(5 + hello.length)
                  .put((byte) 0)
                  .putInt(0)
                  .put(hello)
                  .array());
      DataInputStream in = new DataInputStream(socket.getInputStream());
      assertThat(in.read()).isEqualTo('p');
      assertThat(new String(in.readNBytes(in.readInt()), UTF_8))
          .contains("\"protocol\":" + Codec.PROTOCOL, "another release");
    }
    assertThat(log).anyMatch(line -> line.startsWith("Refused a node: it runs a later release"));
  }

  @Test
  void countersGoOnFromWhereAnEarlierAttemptLeftThem() throws IOException {
    Node learner = start(Role.LEARNER, "jobs.db");
    start(Role.ENVIRONMENT, "", learner);
    until(() -> learner.status().up() == 2);
    ApiConnection api = api(learner);
    String id = submit(learner, "policy: sibyl\nrequests: 1000000000\ncheckpointEvery: 100000000");
    Callable<Double> counted =
        () -> {
          try (InputStream in = learner.url().resolve("/metrics").toURL().openStream()) {
            Matcher sample =
                Pattern.compile("tierwise_learner_requests_total\\S+ (\\S+)")
                    .matcher(new String(in.readAllBytes(), UTF_8));
            return sample.find() ? Double.parseDouble(sample.group(1)) : 0;
          }
        };
    until(() -> counted.call() >= 5000);

    api.post("jobs/" + id + "/cancel");
    api.post("jobs/" + id + "/resume");

    until(() -> api.get("jobs/" + id + "/logs").text().matches("(?s).*Attempt 2.*joined.*"));
    long anew = status(api, id).training().requests();
    until(
        () -> {
          assertThat(counted.call()).isGreaterThanOrEqualTo(5000 + (double) anew);
          return status(api, id).training().requests() > anew + 2000;
        });
  }

  @Test
  void learnersWithStoresOfTheirOwnKeepTheirJobsApartAndSaySo() throws IOException {
    Node first = start(Role.LEARNER, "a.db");
    Node second = start(Role.LEARNER, "b.db", first);
    until(() -> nodes.stream().allMatch(node -> node.status().up() == 2));
    JobStatus job = ended(api(second), submit(second, "policy: sibyl\nrequests: 0"));
    assertThat(job.state()).isEqualTo("succeeded");
    assertThat(job.training().agents().get(0).node()).isEqualTo(second.address());
    assertThat(api(first).get("jobs").text()).doesNotContain(job.id());
    assertThat(log).anyMatch(line -> line.contains("give both the same --store"));
  }
}
