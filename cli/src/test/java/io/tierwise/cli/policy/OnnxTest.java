package io.tierwise.cli.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.actors.work.LocalLearners;
import io.tierwise.cli.shared.Commands;
import io.tierwise.environments.schedule.Accesses;
import io.tierwise.environments.schedule.Sampling;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.schedule.Scheduling;
import io.tierwise.environments.schedule.SchedulingEpisodes;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.learners.onnx.OnnxModel;
import io.tierwise.learners.training.InlineLearner;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Learner;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Policies;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.file.TrainedNetwork;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.QNetwork;
import io.tierwise.policies.net.Support;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.plus.PlusRecipe;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.schedule.TrainedScheduler;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.policies.task.Task;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.TraceOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Exported models under ONNX Runtime, against plain-Java inference on a real trace's states. */
class OnnxTest {
  private static final Path TRACE =
      Path.of(System.getProperty("tierwise.root"), "examples/traces/mariadb_oltp_pareto.csv.gz");
  private static final int REQUESTS = 6000;

  /** Of the range of returns. */
  private static final float TOLERANCE = 1e-5f;

  private static final OrtEnvironment RUNTIME = OrtEnvironment.getEnvironment();
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Workload WORKLOAD = Workload.load(TRACE, 4096);

  @ParameterizedTest
  @CsvSource({
    "sibyl, performance, placement_values placement_action",
    "harmonia, tri, placement_values placement_action migration_values migration_action",
    "harmonia-plus, cost, placement_values migration_values",
    "sapm, performance, placement_values placement_action",
    "cde+rl-migr, performance, migration_values migration_action"
  })
  void everyAgentDecidesAlike(String name, String system, String outputs) throws Exception {
    Hss hss = Hss.named(system, Path.of("")).withFast(system.equals("tri") ? "1%,2%" : "1%");
    Fields settings = new Fields("defaults");
    Recipe recipe = Policies.configure(name, settings, hss.tiers());
    List<ExperienceReport> reports = new ArrayList<>();
    List<Weights> weights = train(recipe, hss, reports);
    ObjectNode provenance = JSON.createObjectNode().put("job", "größe");
    StoredPolicy policy =
        new TrainedPolicy(name, hss.tiers(), settings.effective(), recipe, weights, provenance);

    try (OrtSession session = open(policy)) {
      assertThat(session.getOutputNames()).containsExactly(outputs.split(" ", -1));
      Map<String, String> metadata = session.getMetadata().getCustomMetadata();
      assertThat(JSON.readTree(metadata.get("provenance"))).isEqualTo(provenance);
      assertThat(JSON.readValue(metadata.get("features"), String[].class))
          .containsExactlyElementsOf(recipe.features(0));
      for (int agent = 0; agent < weights.size(); agent++) {
        QNetwork network = new QNetwork(weights.get(agent));
        NetworkShape shape = weights.get(agent).shape();
        compare(
            session,
            recipe.agents().get(agent).name(),
            states(reports, agent),
            TOLERANCE * (shape.support().max() - shape.support().min()),
            state -> {
              float[] values = new float[shape.actions()];
              network.values(state, values);
              return values;
            });
      }
    }
  }

  @Test
  void foresightPredictsAlike() throws Exception {
    TrainedPolicy policy = ForesightRecipe.shipped();
    List<ExperienceReport> reports = new ArrayList<>();
    train(policy.recipe(), Hss.named("cost", Path.of("")).withFast("1%"), reports);
    List<float[]> keep = states(reports, 0).subList(0, 500);
    List<float[]> fetch = states(reports, 1).subList(0, 500);
    float[] host = new float[policy.recipe().features(2).size()];
    Arrays.fill(host, 0.5f);
    try (OrtSession session = open(policy);
        OnnxTensor described = OnnxTensor.createTensor(RUNTIME, new float[][] {host});
        OnnxTensor kept = OnnxTensor.createTensor(RUNTIME, keep.toArray(float[][]::new));
        OnnxTensor fetched = OnnxTensor.createTensor(RUNTIME, fetch.toArray(float[][]::new));
        OrtSession.Result result =
            session.run(
                Map.of("keep_state", kept, "fetch_state", fetched, "tune_state", described))) {
      assertThat(session.getOutputNames())
          .containsExactly("keep_masses", "fetch_masses", "tune_values");
      assertThat(((float[][]) result.get(2).getValue())[0])
          .containsExactly(new QNetwork(policy.weights().get(2)).outputs(host), within(TOLERANCE));
      assertThat(session.getMetadata().getCustomMetadata())
          .containsKeys("keep_features", "fetch_features");
      for (int agent = 0; agent < 2; agent++) {
        float[][] masses = (float[][]) result.get(agent).getValue();
        QNetwork network = new QNetwork(policy.weights().get(agent));
        float[] own = new float[4];
        for (int row = 0; row < masses.length; row++) {
          network.masses((agent == 0 ? keep : fetch).get(row), own);
          assertThat(masses[row]).containsExactly(own, within(TOLERANCE));
        }
      }
    }
  }

  @Test
  void aSchedulerDecidesAlike() throws Exception {
    Accesses accesses =
        new Accesses(
            Sampling.read(new Fields("test")).open(new TraceFile(TRACE, TraceOptions.DEFAULTS)),
            ScheduleSettings.read(new Fields("test"), ScheduleSettings.paperPools()));
    Fields settings = Fields.of("test", Map.of("steps", "5000"));
    SchedulerSpec spec = SchedulerSpec.read(SchedulerKind.DEFAULT, settings, 4);
    DenseWeights actor = Scheduling.train(accesses, spec, new LocalLearners(), 1);
    DenseNetwork network = new DenseNetwork(actor);
    Task task = new SchedulingEpisodes(List.of(accesses), spec, 1);
    List<float[]> states = new ArrayList<>();
    float[] state = new float[task.features()];
    for (task.reset(state); task.phase() == Task.Phase.RUNNING; ) {
      states.add(state.clone());
      task.step(network.best(state), state);
    }
    assertThat(states.stream().map(network::best).distinct()).hasSizeGreaterThan(1);

    try (OrtSession session =
        open(new TrainedScheduler("a3c-plus", 4, settings.effective(), actor, JSON.nullNode()))) {
      assertThat(session.getOutputNames()).containsExactly("actor_values", "actor_action");
      compare(session, "actor", states, 1e-4f, network::apply);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPolicyOfAUsersTaskDecidesAlike(boolean c51) throws Exception {
    var shape = new NetworkShape(2, List.of(8), 3, new Support(5, -1, 1));
    DenseWeights weights =
        DenseWeights.random(c51 ? shape.dense() : new DenseShape(2, List.of(8), 3), 1, 1);
    var policy =
        new TrainedNetwork(
            "own",
            "any",
            Map.of(),
            List.of("a", "b"),
            weights,
            c51 ? shape.support() : null,
            JSON.nullNode());
    Random random = new Random(1);
    float[][] states =
        Stream.generate(
                () -> new float[] {(float) random.nextGaussian(), (float) random.nextGaussian()})
            .limit(500)
            .toArray(float[][]::new);
    try (OrtSession session = open(policy);
        OnnxTensor input = OnnxTensor.createTensor(RUNTIME, states);
        OrtSession.Result result = session.run(Map.of("state", input))) {
      assertThat(session.getMetadata().getCustomMetadata()).containsEntry("task", "own");
      assertThat((long[]) result.get("actor_action").orElseThrow().getValue())
          .containsExactly(Stream.of(states).mapToInt(policy.chooser()).asLongStream().toArray())
          .contains(0, 1);
    }
  }

  @Test
  void theCommandExportsPretrainedAndFiles(@TempDir Path folder) throws Exception {
    String file = folder.resolve("shipped.policy").toString();
    String model = folder.resolve("shipped.onnx").toString();
    assertThat(export("pretrained", "--out", file)).isZero();
    assertThat(export(file, "--out", model, "--format", "ONNX")).isZero();
    try (OrtSession session = RUNTIME.createSession(model)) {
      assertThat(session.getMetadata().getCustomMetadata())
          .containsEntry("policy", "harmonia-plus");
    }

    assertThat(export(file, "--out", file, "--format", "onnx")).isEqualTo(2);
    assertThat(export(file, "--out", model, "--checkpoint", "best")).isEqualTo(2);
    assertThat(export(model, "--out", file)).isEqualTo(2);
    assertThat(((TrainedPolicy) PolicyFile.readAny(Path.of(file))).weights())
        .isEqualTo(PlusRecipe.shipped().weights());
  }

  private static int export(String... arguments) {
    return Commands.run(new PolicyExportCommand(), arguments);
  }

  private static OrtSession open(StoredPolicy policy) throws OrtException {
    return RUNTIME.createSession(OnnxModel.of(policy));
  }

  private static void compare(
      OrtSession session,
      String agent,
      List<float[]> states,
      float tolerance,
      UnaryOperator<float[]> plainJava)
      throws OrtException {
    assertThat(states).hasSizeGreaterThan(500);
    try (OnnxTensor input = OnnxTensor.createTensor(RUNTIME, states.toArray(float[][]::new));
        OrtSession.Result result = session.run(Map.of("state", input))) {
      float[][] values = (float[][]) result.get(agent + "_values").orElseThrow().getValue();
      long[] expected = new long[states.size()];
      for (int row = 0; row < expected.length; row++) {
        float[] own = plainJava.apply(states.get(row));
        assertThat(values[row]).containsExactly(own, within(tolerance));
        expected[row] = DenseNetwork.largest(own);
      }
      if (values[0].length > 1) {
        assertThat((long[]) result.get(agent + "_action").orElseThrow().getValue())
            .isEqualTo(expected);
      }
    }
  }

  /** Learns on the start of the trace, and keeps what the agents saw. */
  private static List<Weights> train(Recipe recipe, Hss hss, List<ExperienceReport> reports) {
    AtomicReference<List<Weights>> weights = new AtomicReference<>(recipe.initialWeights(1));
    Agents agents = new Agents(recipe, weights.get(), 1);
    try (Learner learner = new InlineLearner(recipe, weights.get(), 1);
        TraceReader reader = WORKLOAD.trace().open()) {
      agents.reportTo(
          report -> {
            reports.add(report);
            weights.set(learner.learn(report));
            agents.load(weights.get());
          });
      StorageHost host =
          new Scenario(hss, true, Timing.CLOSED).start(WORKLOAD, recipe.create(agents), false);
      for (int request = 0; request < REQUESTS && reader.next(); request++) {
        host.submit(reader, (op, latencyNanos) -> {});
      }
    }
    return weights.get();
  }

  private static List<float[]> states(List<ExperienceReport> reports, int agent) {
    List<float[]> states = new ArrayList<>();
    for (ExperienceReport report : reports) {
      ExperienceBatch batch = report.agents().get(agent);
      for (int row = 0; row < batch.size(); row++) {
        float[] state = new float[batch.features()];
        for (int feature = 0; feature < state.length; feature++) {
          state[feature] = batch.state(row, feature);
        }
        states.add(state);
      }
    }
    return states;
  }
}
