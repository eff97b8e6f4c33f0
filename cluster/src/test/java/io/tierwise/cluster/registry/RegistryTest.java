package io.tierwise.cluster.registry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.Javalin;
import io.tierwise.actors.work.LocalLearners;
import io.tierwise.cluster.api.RegistryRoutes;
import io.tierwise.cluster.model.ApiException;
import io.tierwise.cluster.store.Database;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.edge.daemon.FollowSettings;
import io.tierwise.edge.daemon.ReportKey;
import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.edge.remote.ApiResponse;
import io.tierwise.edge.remote.Credentials;
import io.tierwise.environments.catalogue.JobReader;
import io.tierwise.environments.experiment.Evaluation;
import io.tierwise.environments.job.Exports;
import io.tierwise.environments.job.JobResults;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.schedule.Sampling;
import io.tierwise.environments.schedule.SchedulePlan;
import io.tierwise.environments.schedule.ScheduleScore;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.tiering.TieringPlan;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.learners.training.InlineLearner;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Policies;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.file.PolicyLookup;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.plus.PlusRecipe;
import io.tierwise.policies.stored.PolicyDocument;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TracePrefix;
import io.tierwise.storage.trace.format.TraceOptions;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The registry over HTTP, with the real gate on the start of a real trace. */
@Tag("slow")
class RegistryTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int REQUESTS = 8000;
  private static final Hss SYSTEM = Hss.named("performance", Path.of(""));

  @TempDir Path folder;
  private Database database;
  private TraceStore store;
  private Promotions promotions;
  private Javalin server;
  private ApiConnection api;
  private TraceRef trace;
  private String good;
  private volatile CountDownLatch fetching = new CountDownLatch(0);
  private final Map<String, JobSpec> specs = new HashMap<>();
  private final Map<String, String> policies = new HashMap<>();

  private final CandidateSources sources =
      new CandidateSources() {
        @Override
        public JobSpec spec(String jobId) {
          return specs.get(jobId);
        }

        @Override
        public String policy(String jobId) {
          return policies.get(jobId);
        }

        @Override
        public void fetch(List<TraceRef> files) {
          if (files.contains(trace)) {
            await().until(() -> fetching.getCount() == 0);
          }
        }
      };

  StoreAddress address() throws Exception {
    return StoreAddress.of(folder.resolve("store.db"));
  }

  @BeforeEach
  void start() throws Exception {
    database = new Database(address(), Clock.systemUTC());
    store = new TraceStore(folder.resolve("traces"), 1 << 30);
    promotions = new Promotions(database, sources, store);
    server =
        Javalin.create(
                config -> {
                  new RegistryRoutes(database, promotions).addTo(config.routes);
                  config.routes.exception(
                      BadInputException.class,
                      (e, call) -> call.status(400).json(Map.of("error", e.getMessage())));
                  config.routes.exception(
                      ApiException.class,
                      (e, call) -> call.status(e.status()).json(Map.of("error", e.getMessage())));
                })
            .start("127.0.0.1", 0);
    api = ApiConnection.to("127.0.0.1:" + server.port(), Credentials.NONE);
    Path sample =
        Path.of(System.getProperty("tierwise.root"), "examples/traces/mariadb_oltp_pareto.csv.gz");
    Path start = folder.resolve("start.csv");
    try (var in =
        new BufferedReader(
            new InputStreamReader(new GZIPInputStream(Files.newInputStream(sample)), UTF_8))) {
      Files.write(start, in.lines().limit(REQUESTS).toList());
    }
    trace = upload(new TraceFile(start, TraceOptions.DEFAULTS));
    good = PolicyDocument.format(PlusRecipe.shipped());
  }

  @AfterEach
  void stop() {
    server.stop();
    promotions.close();
    database.close();
  }

  @Test
  void aWorseCandidateIsRefusedUnlessForced() throws IOException {
    // It beats every rule here.
    assertThat(promote(good, false).error()).matches("the candidate is [\\d.]+% slower than auto");
    Promotion first = promote(good, true);
    assertThat(first.state()).as("%s", first).isEqualTo("promoted");
    assertThat(first.comparison().traces().get(0).requests()).isEqualTo(REQUESTS);
    assertThat(promote(good, false).state()).isEqualTo("unchanged");

    Promotion refused = promote(untrained(2, 1), false);
    assertThat(refused.state()).isEqualTo("refused");
    assertThat(refused.error()).contains("slower than version 1");
    assertThat(refused.comparison().current()).isEqualTo(first.comparison().candidate());
    assertThat(listed().current()).isEqualTo(1);

    assertThat(promote(untrained(2, 1), true).version()).isEqualTo(2);
    assertThat(listed().versions()).extracting(PolicyVersion::forced).containsExactly(true, true);
    assertThat(listed().versions().get(1).comparison()).isEqualTo(refused.comparison());
    assertThat(api.get("policies/prod/versions/1").text()).isEqualTo(good);
    assertThat(api.get("policies/prod/current").as(Versions.Current.class))
        .isEqualTo(new Versions.Current(2, DigestUtils.sha256Hex(untrained(2, 1))));
  }

  @Test
  void aCandidateThatIsNoSlowerNeedsNoForce() throws IOException {
    // No policy can do anything about one first read.
    trace =
        upload(
            new TraceFile(
                Files.writeString(
                    folder.resolve("one.csv"), "128166372000000000,h,0,Read,0,4096,0\n")));
    Map<String, Object> request = request(good, false);
    request.put("hss", HssYaml.tree(SYSTEM.withFast("1MiB")));

    Promotion promotion = end(start("prod", request));

    assertThat(promotion.state()).as("%s", promotion).isEqualTo("promoted");
    assertThat(listed().versions()).extracting(PolicyVersion::forced).containsExactly(false);
  }

  @Test
  void anyRivalAloneIsEnoughToRefuseAndATieIsNot() {
    assertThat(figures(10, 9.0, 11, 11.0).objection())
        .contains("the candidate is 11.1% slower than version 1");
    assertThat(figures(10, 11.0, 8, null).objection())
        .contains("the candidate is 25.0% slower than lru");
    assertThat(figures(10, 11.0, 11, 8.0).objection())
        .contains("the candidate is 25.0% slower than auto");
    assertThat(figures(10, 10.0, 10, 10.0).objection()).isEmpty();
  }

  @Test
  void aJobIsJudgedAsItsOwnEvaluationDoesAndAsAFileItKeepsItsHoldout() throws IOException {
    JobSpec spec = job(Map.of("policy", "harmonia-plus", "holdout", "25%"), trace, SYSTEM);

    List<Weights> weights = PlusRecipe.shipped().weights();
    float[][] parameters = TieringPlan.parameters(weights);
    policies.put(
        "job", PolicyDocument.format(Exports.trained(spec, parameters, "job", 1, JobResults.NONE)));
    Map<String, Double> expected = new HashMap<>();
    Evaluation evaluation =
        new Evaluation(
            ((TieringPlan) spec.plan()).scenario(), new TraceShare(75), InlineLearner::new);
    for (String name :
        "fifo lru arc s3fifo cde hps hot-cold-frozen idle-lru idle-s3fifo readahead-lru readahead-s3fifo"
            .split(" ", -1)) {
      PolicyChoice choice = PolicyLookup.resolve(name, new Fields("defaults"), 2);
      expected.put(
          name,
          evaluation.run(store.workloads(spec).get(0), choice, 1, done -> {}).meanLatencyUs());
    }

    GateResult comparison = end(start("prod", Map.of("job", "job", "force", true))).comparison();

    assertThat(comparison.traces().get(0).requests()).isEqualTo(REQUESTS / 4);
    PolicyChoice trained =
        new PolicyChoice("trained", ((TieringPlan) spec.plan()).recipe(spec), weights);
    assertThat(comparison.candidate())
        .isEqualTo(
            evaluation.run(store.workloads(spec).get(0), trained, 1, done -> {}).meanLatencyUs());
    assertThat(comparison.heuristic())
        .isEqualTo(Collections.min(expected.values()))
        .isEqualTo(expected.get(comparison.bestHeuristic()));
    assertThat(comparison.auto())
        .isEqualTo(
            evaluation
                .run(
                    store.workloads(spec).get(0),
                    PolicyLookup.resolve("auto", new Fields("defaults"), 2),
                    1,
                    done -> {})
                .meanLatencyUs());

    Map<String, Object> asFile =
        Map.of("file", upload(policies.get("job")), "traces", List.of(trace));
    assertThat(end(start("other", asFile)).comparison()).isEqualTo(comparison);

    String checkpoint =
        PolicyDocument.format(Exports.trained(spec, parameters, "job", 1, JobResults.NONE));
    assertThat(end(start("best", request(checkpoint, true))).comparison()).isEqualTo(comparison);
    // A policy has seen what the one that it started from has.
    TrainedPolicy parent = PlusRecipe.shipped();
    ObjectNode descent = JSON.createObjectNode();
    descent.putObject("from").put("sha256", upload(policies.get("job")));
    String child =
        PolicyDocument.format(
            new TrainedPolicy(
                parent.policy(), 2, parent.settings(), parent.recipe(), weights, descent));
    assertThat(end(start("child", request(child, true))).comparison()).isEqualTo(comparison);
    // What the current version trained on is left out as well.
    assertThat(promote(good, true).comparison().traces().get(0).requests()).isEqualTo(REQUESTS / 4);
  }

  @Test
  void aCandidateCannotPassOnAPieceOfATraceThatItWasTrainedOn() throws IOException {
    Path sample =
        Path.of(System.getProperty("tierwise.root"), "examples/traces/rocksdb_mixgraph.csv.gz");
    trace = upload(new TracePrefix(new TraceFile(sample), 1000));

    Promotion refused = promote(good, false);

    assertThat(refused.state()).isEqualTo("refused");
    assertThat(refused.error()).contains("was trained on requests of");
    assertThat(refused.comparison().traces().get(0).trainedOn())
        .containsExactly("candidate", "auto");
  }

  @Test
  void racingPromotionsMeetEachOtherAndAThirdMustWait() throws IOException {
    fetching = new CountDownLatch(1);
    Promotion one = start("prod", request(untrained(2, 1), true));
    Promotion other = start("prod", request(untrained(2, 2), true));
    Map<String, Object> third = request(good, false);
    assertRefused(429, "already evaluates 2", () -> start("prod", third));
    fetching.countDown();

    assertThat(List.of(end(one).version(), end(other).version())).containsExactlyInAnyOrder(1, 2);
    List<PolicyVersion> versions = listed().versions();
    assertThat(versions.get(1).comparison().currentVersion()).isEqualTo(1);
    assertThat(versions.get(1).comparison().current())
        .isEqualTo(versions.get(0).comparison().candidate());
  }

  @Test
  void aPromotionWhoseLearnerWentSilentFailsForGood() throws IOException {
    fetching = new CountDownLatch(1);
    Promotion promotion = start("prod", request(good, true));
    await()
        .until(
            () -> {
              database.write(
                  handle -> handle.execute("UPDATE promotions SET seen = seen - 100000"));
              return find(promotion).state().equals("failed");
            });
    fetching.countDown();

    // It had a head start on this one, which also has more to run.
    assertThat(end(start("other", request(good, true))).version()).isEqualTo(1);
    assertThat(end(start("other", request(untrained(2, 1), true))).version()).isEqualTo(2);
    assertRefused(404, "no policy has been promoted", () -> api.get("policies/prod/current"));
  }

  @Test
  void rollbacksRetraceWhatWasCurrent() {
    add(3);
    assertThat(List.of(rollBack(""), rollBack(""))).containsExactly(2, 1);
    assertRefused(409, "replaced no other", () -> rollBack(""));
    add(1);
    assertThat(listed().current()).isEqualTo(4);
    assertThat(List.of(rollBack(""), rollBack("{\"to\": 3}"))).containsExactly(1, 3);
    assertThat(listed().history())
        .extracting(
            change ->
                change.from()
                    + (change.kind().equals("rollback") ? " back to " : " to ")
                    + change.to())
        .containsExactly(
            "null to 1",
            "1 to 2",
            "2 to 3",
            "3 back to 2",
            "2 back to 1",
            "1 to 4",
            "4 back to 1",
            "1 back to 3");
    assertRefused(404, "no prod version 9", () -> rollBack("{\"to\": 9}"));
    assertRefused(400, "unknown key", () -> rollBack("{\"version\": 1}"));
  }

  @Test
  void oldVersionsGoButNotTheOneToRollBackTo() {
    add(Versions.LIMIT_VERSIONS + 1);
    assertThat(rollBack("{\"to\": 2}")).isEqualTo(2);
    add(1);
    assertThat(listed().versions()).hasSize(Versions.LIMIT_VERSIONS + 1);
    assertThat(rollBack("")).isEqualTo(2);
  }

  @Test
  void schedulersAreJudgedAgainstTheRules() throws IOException {
    Hss pools = ScheduleSettings.paperPools(2);
    TraceRef objects =
        upload(
            Sampling.read(Fields.of("test", Map.of("objects", "100")))
                .generated(Sampling.SYNTHETIC, Path.of(""))
                .orElseThrow());
    JobSpec spec = job(Map.of("task", "schedule"), objects, pools);

    DenseShape shape = ((SchedulePlan) spec.plan()).scheduler(spec).task().shape();
    float[] alwaysHome = new float[shape.parameterCount()];
    alwaysHome[alwaysHome.length - 1] = 1;
    float[][] actor = {alwaysHome};
    JobResults evaluated =
        ((SchedulePlan) spec.plan())
            .evaluator(spec, store)
            .evaluate(actor, new LocalLearners(), () -> {});
    List<ScheduleScore> results = ScheduleScore.KIND.in(evaluated);
    policies.put("job", PolicyDocument.format(Exports.trained(spec, actor, "job", 1, evaluated)));

    Promotion refused = end(start("prod", Map.of("job", "job")));

    assertThat(refused.state()).as("%s", refused).isEqualTo("refused");
    assertThat(refused.comparison().candidate()).isEqualTo(results.get(4).totalLatencySeconds());
    assertThat(refused.comparison().heuristic())
        .isEqualTo(
            results.stream()
                .limit(4)
                .mapToDouble(ScheduleScore::totalLatencySeconds)
                .min()
                .orElseThrow());
    assertThat(end(start("prod", Map.of("job", "job", "force", true))).version()).isEqualTo(1);
    Map<String, Object> tiering = request(good, true);
    assertRefused(400, "task is tiering", () -> start("prod", tiering));
  }

  @Test
  void whatCannotBeJudgedOrRunIsRefusedEvenIfForced() throws IOException {
    add(1);
    Map<String, Object> threeTiers = request(untrained(3, 1), true);
    assertRefused(400, "3 tiers, and performance has 2", () -> start("prod", threeTiers));
    threeTiers.put("hss", HssYaml.tree(Hss.named("tri", Path.of(""))));
    assertRefused(400, "3 tiers, and prod version 1 for 2", () -> start("prod", threeTiers));
    String file = upload(untrained(2, 1));
    assertRefused(400, "a policy file has no held-out", () -> start("prod", Map.of("file", file)));
    specs.put("live", JobReader.online("vol", SYSTEM, "sibyl", Map.of()));
    policies.put("live", good);
    assertRefused(400, "a live job has no held-out", () -> start("prod", Map.of("job", "live")));
    assertRefused(400, "either 'job', 'file'", () -> start("prod", Map.of("force", true)));
    assertRefused(400, "not a SHA-256", () -> start("prod", Map.of("file", "policy.json")));
    assertRefused(
        400, "must be a mapping", () -> start("prod", Map.of("file", file, "hss", "my.yaml")));
    assertRefused(400, "is not a name", () -> start("two%20words", Map.of("file", file)));

    Map<String, Object> notATrace =
        Map.of("file", file, "traces", List.of(new TraceRef("t", file)));
    assertThat(end(start("prod", notATrace)).state()).isEqualTo("invalid");
    assertThat(listed().versions()).hasSize(1);
  }

  @Test
  void autoIsPromotedAndRolledBackToWithoutTheGate() {
    add(1);
    assertRefused(409, "or auto", () -> rollBack(""));
    assertThat(rollBack("{to: auto}")).isEqualTo(2);
    assertThat(end(start("prod", Map.of("auto", true))).state()).isEqualTo("unchanged");
    assertThat(rollBack("")).isOne();
    assertThat(rollBack("{to: auto}")).isEqualTo(2);
    assertThat(end(start("other", Map.of("auto", true))).version()).isOne();
    assertThat(api.get("policies/other/versions/1").text()).isEqualTo(FollowSettings.AUTO_VERSION);
  }

  @Test
  void aVersionGoesFromOneNameToAnotherThroughTheGate() throws IOException {
    end(start("staging", request(good, true)));
    Promotion refused = end(start("prod", Map.of("from", "staging@current")));
    assertThat(refused.comparison().traces().get(0).sha256()).isEqualTo(trace.sha256());
    assertThat(refused.state()).isEqualTo("refused");
    assertThat(end(start("prod", Map.of("from", "staging@1", "force", true))).version()).isOne();
    assertThat(api.get("policies/prod/versions/1").text()).isEqualTo(good);
    assertRefused(404, "no staging version 2", () -> start("prod", Map.of("from", "staging@2")));
  }

  @Test
  void aCanaryHoldsUpOtherPromotionsUntilItsOwnPolicyIsPromoted() {
    Map<String, Object> canary = Map.of("auto", true, "canary", "30%");
    assertRefused(400, "needs a version to go back to", () -> start("prod", canary));
    add(1);
    assertRefused(400, "a percentage", () -> start("prod", Map.of("auto", true, "canary", 0.3)));
    String report =
        "{\"name\": \"prod\", \"version\": 1, \"measured\": {\"seconds\": 1, \"requests\": 9,"
            + " \"meanLatencyUs\": 5}}";
    List.of("a", "b", "c").forEach(id -> api.put("daemons/" + id, report));
    assertThat(end(start("prod", canary)).state()).isEqualTo("canary");

    assertThat(
            Stream.of("a", "b", "c", "unlisted")
                .map(
                    id ->
                        api.get("policies/prod/current?daemon=" + id)
                            .as(Versions.Current.class)
                            .version()))
        .containsExactlyInAnyOrder(1, 1, 1, 2);
    assertRefused(
        400,
        "version 2 is on trial",
        () -> start("prod", Map.of("from", "prod@1", "traces", List.of(trace))));

    assertThat(end(start("prod", Map.of("auto", true))).version()).isEqualTo(2);
    assertThat(api.get("daemons").as(Fleet.class).daemons())
        .extracting(DaemonStatus::due)
        .containsOnly(2);
    List.of("a", "b", "c")
        .forEach(
            id -> api.put("daemons/" + id, report.replace("\"version\": 1", "\"version\": 2")));
    assertThat(end(start("prod", canary)).version())
        .as("a canary of the current policy")
        .isEqualTo(3);
  }

  @Test
  void theFleetIsSearchedSortedAndPaged() {
    String report =
        "{\"name\": \"prod\", \"version\": 1, \"host\": \"%s\", \"measured\": {\"meanLatencyUs\":"
            + " %s}}";
    api.put("daemons/a", report.formatted("db-1", 90));
    api.put("daemons/b", report.formatted("db-2", null));
    api.put("daemons/c", report.formatted("db-3", 700));
    api.put("daemons/d", report.formatted("web", 200));
    assertThat(api.get("daemons?sort=latency").as(Fleet.class).daemons())
        .extracting(DaemonStatus::id)
        .containsExactly("a", "d", "c", "b");
    Fleet page = api.get("daemons?sort=-latency&search=DB&offset=1&limit=1").as(Fleet.class);
    assertThat(page.daemons()).extracting(DaemonStatus::id).containsExactly("a");
    assertThat(page.total()).isEqualTo(3);
    assertThat(page.running()).containsExactly(new Fleet.Running("prod", 1, 4));
    assertThat(api.get("daemons?search=").as(Fleet.class).total()).isEqualTo(4);
    assertRefused(400, "must be one of", () -> api.get("daemons?sort=speed"));
    assertRefused(400, "must be a number", () -> api.put("daemons/a", report.formatted("h", "[]")));
  }

  @Test
  void aDaemonsGuardIsListedForAsLongAsItReportsOne() {
    String guard = "{\"name\": \"prod\", \"guard\": {\"decider\": \"lru\", \"gain\": %s}}";
    api.put("daemons/a", guard.formatted("-0.25"));
    assertThat(api.get("daemons").as(JsonNode.class).at("/daemons/0/guard/gain").asDouble())
        .isEqualTo(-0.25);
    assertRefused(400, "gain: must be a number", () -> api.put("daemons/a", guard.formatted("[]")));
    api.put("daemons/a", "{\"name\": \"prod\"}");
    assertThat(api.get("daemons").as(JsonNode.class).at("/daemons/0").has("guard")).isFalse();
  }

  @Test
  void onlyItsKeyReportsForADaemon() {
    String report = "{\"name\": \"prod\", \"host\": \"h\", \"volume\": \"/v\", \"version\": %d%s}";
    String route = "daemons/" + ReportKey.idOf("secret");
    assertRefused(403, "another daemon's", () -> api.put(route, report.formatted(9, "")));
    // As the same daemon did before its upgrade.
    api.put("daemons/a", report.formatted(1, ""));
    api.put(route, report.formatted(2, ", \"key\": \"secret\""));
    assertRefused(
        403, "another daemon's", () -> api.put(route, report.formatted(9, ", \"key\": \"guess\"")));

    ApiResponse listed = api.get("daemons");
    assertThat(listed.as(JsonNode.class).path("daemons").findValuesAsText("version"))
        .containsExactly("2");
    assertThat(listed.text()).doesNotContain("secret");
  }

  @Test
  void reportsOfDaemonsAreBoundedInSizeAndNumber() {
    api.put("daemons/a", "{\"name\": \"prod\", \"version\": 1}");
    api.put(
        "daemons/a",
        "{\"name\": \"prod\", \"version\": null, \"error\": \"x\\u0000'\", \"new\": 1}");
    JsonNode listed = api.get("daemons").as(JsonNode.class).path("daemons");
    assertThat(listed).hasSize(1);
    assertThat(listed.at("/0/version").isNull()).isTrue();
    assertThat(listed.at("/0/error").asText()).isEqualTo("x?'");
    assertRefused(400, "must be JSON", () -> api.put("daemons/b", "{"));
    assertRefused(400, "is not a name", () -> api.put("daemons/b", ""));
    assertRefused(
        400,
        "at most 500",
        () -> api.put("daemons/b", "{\"name\": \"p\", \"host\": \"" + "h".repeat(501) + "\"}"));
    assertRefused(413, "at most 16", () -> api.put("daemons/b", " ".repeat(20_000)));

    Daemons two = new Daemons(database, 2);
    JsonNode report = JSON.createObjectNode().put("name", "prod");
    two.report("b", report);
    assertThatThrownBy(() -> two.report("c", report)).hasMessageContaining("at most 2 daemons");
    two.report("b", report);
    database.write(
        handle -> handle.execute("UPDATE daemons SET seen = seen - 200000 WHERE id = 'a'"));
    assertThat(two.all())
        .filteredOn(DaemonStatus::silent)
        .extracting(DaemonStatus::id)
        .containsExactly("a");
    two.report("c", report);
    assertThat(two.all()).extracting(DaemonStatus::id).containsExactly("b", "c");
  }

  private static GateResult figures(
      double candidate, Double current, double heuristic, Double auto) {
    return new GateResult(
        "simulated",
        "cost",
        "meanLatencyUs",
        candidate,
        1,
        current,
        "lru",
        heuristic,
        auto,
        List.of());
  }

  /** Adds versions without the gate's work. */
  private void add(int count) {
    Candidate candidate =
        new Candidate(
            good,
            null,
            new Candidate.Simulation(
                PlusRecipe.shipped(), List.of(), new Scenario(SYSTEM, true, Timing.CLOSED)));
    database.exclusively(
        handle -> {
          Versions versions = new Versions(handle);
          for (int i = 0; i < count; i++) {
            Integer current = versions.current("prod").map(Versions.Current::version).orElse(null);
            versions.makeCurrent(
                "prod",
                versions
                    .add(
                        "prod",
                        candidate,
                        new GateResult(
                            "simulated", "cost", "", 1, current, null, "lru", 2, null, List.of()))
                    .version());
          }
          return count;
        });
  }

  private int rollBack(String body) {
    return api.post("policies/prod/rollback", body).as(Rollback.class).current();
  }

  private NamedPolicy listed() {
    return JSON.convertValue(
        api.get("policies").as(JsonNode.class).at("/policies/0"), NamedPolicy.class);
  }

  private JobSpec job(Map<String, String> keys, TraceRef on, Hss hss) {
    Map<String, Object> tree = new HashMap<>(keys);
    tree.putAll(Map.of("traces", List.of(on), "hss", HssYaml.tree(hss)));
    specs.put("job", JobReader.parse(Json.text(tree)));
    return specs.get("job");
  }

  private static String untrained(int tiers, long seed) {
    Fields settings = new Fields("defaults");
    Recipe recipe = Policies.configure("sibyl", settings, tiers);
    return PolicyDocument.format(
        new TrainedPolicy(
            "sibyl",
            tiers,
            settings.effective(),
            recipe,
            recipe.initialWeights(seed),
            JSON.createObjectNode()));
  }

  private Promotion promote(String policy, boolean force) throws IOException {
    return end(start("prod", request(policy, force)));
  }

  private Map<String, Object> request(String policy, boolean force) throws IOException {
    return new HashMap<>(
        Map.of(
            "file",
            upload(policy),
            "traces",
            List.of(trace),
            "hss",
            HssYaml.tree(SYSTEM),
            "force",
            force));
  }

  private Promotion start(String name, Map<String, Object> request) {
    return api.post("policies/" + name + "/promotions", Json.text(request)).as(Promotion.class);
  }

  private Promotion find(Promotion promotion) {
    return api.get("promotions/" + promotion.id()).as(Promotion.class);
  }

  private Promotion end(Promotion promotion) {
    return await()
        .atMost(Duration.ofMinutes(2))
        .until(() -> find(promotion), now -> !now.state().equals("evaluating"));
  }

  private TraceRef upload(Trace original) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    PackedTrace.write(original, packed);
    return new TraceRef(original.name(), upload(packed.toByteArray()));
  }

  private String upload(String text) throws IOException {
    return upload(text.getBytes(UTF_8));
  }

  private String upload(byte[] bytes) throws IOException {
    try (TraceStore.Incoming file = store.receive(DigestUtils.sha256Hex(bytes))) {
      file.append(bytes);
      file.commit();
    }
    return DigestUtils.sha256Hex(bytes);
  }

  private static void assertRefused(int status, String phrase, Runnable call) {
    assertThatThrownBy(call::run)
        .hasMessageContaining(phrase)
        .matches(e -> ApiConnection.statusOf((RuntimeException) e) == status, "status " + status);
  }
}
