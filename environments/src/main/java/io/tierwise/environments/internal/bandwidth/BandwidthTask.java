package io.tierwise.environments.internal.bandwidth;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.tierwise.environments.bandwidth.BandwidthKeys;
import io.tierwise.environments.bandwidth.Phases;
import io.tierwise.environments.bandwidth.Tuning;
import io.tierwise.environments.bandwidth.TuningPlan;
import io.tierwise.environments.experiment.ExperimentKeys;
import io.tierwise.environments.internal.job.JobKeys;
import io.tierwise.environments.internal.report.Findings;
import io.tierwise.environments.internal.report.Sheet;
import io.tierwise.environments.internal.task.Bench;
import io.tierwise.environments.internal.task.Curve;
import io.tierwise.environments.internal.task.JobDraft;
import io.tierwise.environments.internal.task.Key;
import io.tierwise.environments.internal.task.Offer;
import io.tierwise.environments.internal.task.Presentation;
import io.tierwise.environments.internal.task.TaskDefinition;
import io.tierwise.environments.internal.task.Tasks;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobHistory;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.policies.Policies;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.bandwidth.ControllerSpec;
import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.policies.bandwidth.FlowGraphYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.TraceOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** How fast clients and background work may go, by a controller whose settings are searched for. */
public final class BandwidthTask implements TaskDefinition {
  static final BandwidthTask INSTANCE = new BandwidthTask();

  /** Why it does not take some keys of the other tasks. */
  private static final Map<String, String> REFUSED =
      Map.of(
          "from", "starts from the controller's defaults",
          "sweep", "is a search of its own; fix values under 'settings'",
          "volumes", "is tuned in the simulator; give its file to 'serve --bandwidth'");

  @Override
  public String name() {
    return "bandwidth";
  }

  @Override
  public String description() {
    return "Shares bandwidth between clients and background work. It tunes pascal on three-tier and"
        + " synthetic workloads";
  }

  @Override
  public String policyNoun() {
    return "a bandwidth controller";
  }

  @Override
  public List<Offer> policies() {
    return Arrays.stream(ControllerKind.values())
        .map(
            kind ->
                new Offer(
                    kind.label(),
                    kind.isBaseline() ? Policies.Family.HEURISTIC : Policies.Family.LEARNED,
                    describe(kind),
                    () ->
                        new TreeMap<>(
                            ControllerSpec.read(kind, FlowGraphYaml.paper(), new Fields("defaults"))
                                .settings())))
        .toList();
  }

  @Override
  public Optional<String> listKey() {
    return Optional.of("controllers");
  }

  @Override
  public List<Key> keys() {
    return List.of(
        new Key(
            "--workload",
            "synthetic|TRACE",
            true,
            "what train tunes on, or evaluate tests on (default: synthetic).",
            Set.of(Key.Use.TRAIN, Key.Use.EVALUATE)),
        new Key(
            "--trials",
            "N",
            "how many settings of a controller to try (default: "
                + TuningPlan.DEFAULT_TRIALS
                + ").",
            Key.Use.TRAIN,
            Key.Use.EVALUATE));
  }

  @Override
  public Presentation presentation() {
    return new Presentation(
        "trials",
        new Curve(
            JobHistory.Probe.TIME_PER_MB,
            "simulated_ms_per_mb",
            false,
            "Simulated ms per MB of the best trial so far, with penalties for jitter, p99 and"
                + " backlog."),
        BandwidthTask::sheets);
  }

  @Override
  public JobSpec parse(Fields job) {
    refuseOthersKeys(job);
    return read(job, "job", TuningPlan.read(job));
  }

  /** Its traces are boiled down to phases here, so there is nothing to upload. */
  @Override
  public JobFile resolve(JobDraft draft) {
    ExperimentKeys keys = draft.keys();
    Fields fields = keys.fields();
    refuseOthersKeys(fields);
    FlowGraph graph = BandwidthKeys.graph(keys);
    int trials = TuningPlan.readTrials(fields);
    List<String> notes = new ArrayList<>();
    List<Phases> workloads =
        BandwidthKeys.workloads(
            keys,
            () ->
                read(
                    fields, draft.name(), new TuningPlan(graph, List.of(Phases.SYNTHETIC), trials)),
            notes::add);
    return new JobFile(
        read(fields, draft.name(), new TuningPlan(graph, workloads, trials)),
        List.of(),
        BandwidthKeys.workloadValues(keys).stream().map(keys::path).toList(),
        TraceOptions.read(fields),
        notes,
        fields.find("hss").map(value -> keys.path(value).toString()).orElse(graph.name()));
  }

  @Override
  public Worker worker(JobSpec spec) {
    Tuning tuning = ((BandwidthPlan) spec.plan()).tuning(spec);
    return (point, store, learners, alive) ->
        Double.toString(
            tuning.cost(
                new ObjectMapper().readTree(point).valueStream().map(JsonNode::asDouble).toList()));
  }

  @Override
  public Findings evaluate(Bench bench) {
    return BandwidthEvaluation.run(bench);
  }

  @Override
  public String nextStep(JobFile job, Path policyFile) {
    return "'tierwise evaluate --task bandwidth' takes it as --policy, and 'tierwise serve' as"
        + " --bandwidth.";
  }

  /** The job's settings are those that tuning is to leave alone. */
  private JobSpec read(Fields fields, String defaultName, TuningPlan plan) {
    ControllerKind kind =
        fields.find("policy").map(value -> value.as(this::tunable)).orElse(ControllerKind.PASCAL);
    Fields settings = fields.section("settings");
    ControllerSpec controller = ControllerSpec.read(kind, plan.graph(), settings);
    settings.rejectUnknown();
    Map<String, String> given = new HashMap<>(controller.settings());
    given
        .keySet()
        .removeIf(key -> controller.values().containsKey(key) && settings.find(key).isEmpty());
    JobSpec spec =
        JobKeys.read(
            fields, defaultName, new BandwidthPlan(plan), kind.label(), given, plan.trials());
    if (given.keySet().containsAll(controller.values().keySet())) {
      throw new BadInputException(
          spec.name() + ": settings: every number is given, so none is left to tune");
    }
    return spec;
  }

  private ControllerKind tunable(String name) {
    Tasks.refuseOthers(this, name);
    ControllerKind kind = ControllerKind.named(name);
    if (kind == ControllerKind.PASCAL_UNTUNED) {
      throw new BadInputException(kind.label() + " is never tuned; give pascal");
    }
    return kind;
  }

  private static void refuseOthersKeys(Fields fields) {
    for (String key : fields.keys()) {
      String first = key.replaceFirst("\\..*", "").toLowerCase(Locale.ROOT);
      if (REFUSED.containsKey(first)) {
        throw new BadInputException(first + ": a bandwidth job " + REFUSED.get(first));
      }
    }
  }

  private static String describe(ControllerKind kind) {
    return switch (kind) {
      case PASCAL ->
          "Watermarks give the tasks' proportions, and the scarcest resource the scale (the"
              + " default)";
      case PASCAL_UNTUNED -> "As pascal, with its settings left at their defaults";
      case THRESHOLD -> "Cuts the inflow of a node while it is above one watermark";
      case PID -> "A PID loop for each task, on the watermark of the node that it drains";
      case BANDS ->
          "Steps the rates by bands of watermark; a stand-in for the paper's vendor scheme";
      case THRESHOLD_PUBLISHED -> "As threshold, from fixed rates and with no prediction";
      case PID_PUBLISHED -> "As pid, from fixed rates and with no prediction";
      case BANDS_PUBLISHED -> "As bands, from fixed rates and with no prediction";
      case LEVEL ->
          "Holds the clients' rate level as far as room and their latency allow (recommended)";
    };
  }

  private static List<Sheet> sheets(JobStatus job) {
    List<List<String>> rows =
        job.controllers().stream()
            .map(
                result ->
                    List.of(
                        result.policy(),
                        Sheet.figure(result.meanThroughputMBps(), 1),
                        Sheet.figure(result.p99LatencyMs(), 1),
                        Sheet.figure(result.throughputJitter(), 4)))
            .toList();
    return rows.isEmpty()
        ? List.of()
        : List.of(
            new Sheet(
                "A synthetic workload that tuning did not see (simulated)",
                List.of("policy", "MB/s", "p99 ms", "jitter"),
                rows,
                List.of("bands is a stand-in for the paper's vendor scheme.")));
  }
}
