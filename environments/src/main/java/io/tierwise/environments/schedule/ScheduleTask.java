package io.tierwise.environments.schedule;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.environments.experiment.Result;
import io.tierwise.environments.job.Curve;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobKeys;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.Presentation;
import io.tierwise.environments.report.Findings;
import io.tierwise.environments.report.TextTable;
import io.tierwise.environments.task.EvaluationContext;
import io.tierwise.environments.task.ExperimentKeys;
import io.tierwise.environments.task.PolicyListing;
import io.tierwise.environments.task.TaskFlag;
import io.tierwise.environments.task.TraceTask;
import io.tierwise.environments.tiering.ResultTable;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.InitialWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Which pool holds each object, decided once a period. */
public final class ScheduleTask extends TraceTask {
  public static final ScheduleTask INSTANCE = new ScheduleTask();

  private ScheduleTask() {
    super("pools");
  }

  @Override
  public String name() {
    return "schedule";
  }

  @Override
  public String description() {
    return "Moves objects between pools each period. It trains "
        + SchedulerKind.DEFAULT.label()
        + " on pools and synthetic days, for --set steps=N";
  }

  @Override
  public String policyNoun() {
    return "a scheduler";
  }

  @Override
  public List<PolicyListing> policies() {
    return PolicyListing.of(
        SchedulerKind.CATALOGUE, (kind, settings) -> SchedulerSpec.readNew(kind, settings, 2));
  }

  @Override
  public Optional<String> listKey() {
    return Optional.of("schedulers");
  }

  @Override
  public List<TaskFlag> keys() {
    TaskFlag.Use[] runs = {TaskFlag.Use.TRAIN, TaskFlag.Use.EVALUATE};
    return List.of(
        new TaskFlag(
            "--key",
            "item|category",
            "what names an object in a Taobao log (default: item).",
            TaskFlag.Use.values()),
        new TaskFlag(
            "--objects",
            "N",
            "how many objects to sample or generate (default: 400).",
            TaskFlag.Use.values()),
        new TaskFlag(
            "--busiest",
            "",
            "take the most accessed objects, not a weighted sample.",
            TaskFlag.Use.values()),
        new TaskFlag(
            "--sample-seed",
            "N",
            "draws the objects and their sizes (default: 1).",
            TaskFlag.Use.values()),
        new TaskFlag(
            "--pools",
            "N",
            "2 to 8 pools like the paper's (default: its 4), instead of --hss.",
            runs),
        new TaskFlag("--period-seconds", "N", "the time between rounds (default: an hour).", runs),
        new TaskFlag(
            "--train-share",
            "X",
            "the share of the periods that train (default: the paper's 0.406).",
            runs));
  }

  @Override
  public Optional<String> sampleTrace() {
    return Optional.of(Sampling.SYNTHETIC);
  }

  @Override
  public Presentation presentation() {
    return new Presentation(
        "decisions",
        ScheduleScore.KIND,
        true,
        new Curve(
            "s",
            "simulated_latency_s",
            false,
            "Simulated total latency in seconds of each checkpoint, frozen, on the training"
                + " periods."),
        "total s",
        job -> ScheduleScore.KIND.last(job).totalLatencySeconds(),
        ScheduleTask::tables);
  }

  @Override
  protected JobSpec read(
      ExperimentKeys keys,
      String defaultName,
      Hss hss,
      int traces,
      @Nullable Value shipped,
      boolean fresh) {
    Fields fields = keys.fields();
    var plan = new SchedulePlan(ScheduleSettings.read(fields, hss));

    boolean live = !fields.all("volumes").isEmpty();
    SchedulerKind kind =
        fields
            .find("policy")
            .map(value -> value.as(name -> trainable(name, live)))
            .orElse(SchedulerKind.DEFAULT);
    Fields settings = fields.section("settings");
    if (fresh || shipped != null) {
      // Applies the defaults of a new job. A stored job, or one that starts from a policy file,
      // does not get them.
      SchedulerSpec.readNew(kind, settings, plan.dataCentre().hss().tiers());
    }
    SchedulerSpec scheduler = plan.read(kind.label(), settings);
    if (shipped != null && scheduler.start() != InitialWeights.PRETRAINED) {
      throw shipped.wrong(
          "only a3c-plus with its default network ships with weights; give a policy file");
    }
    settings.rejectUnknown();
    JobSpec spec =
        JobKeys.read(
            fields, defaultName, plan, kind.label(), settings.effective(), scheduler.steps());
    if (traces > 0 && live) {
      throw new BadInputException(
          spec.name() + ": a scheduling job takes either traces or live volumes");
    }
    return spec;
  }

  @Override
  protected List<String> check(JobSpec spec, PackedTrace trace) {
    return ScheduleEvaluator.notes(spec, trace);
  }

  @Override
  public boolean learnsOnline(String policy) {
    return SchedulerKind.CATALOGUE
        .find(policy)
        .filter(kind -> kind.learns() && kind.algorithm() == Algorithm.A3C)
        .isPresent();
  }

  @Override
  public JobSpec online(Fields job, String volume, Hss hss) {
    job.offer(new Value("--policy", "settings.steps", Long.toString(JobSpec.OPEN_ENDED)));
    return read(new ExperimentKeys(job, Path.of("")), volume, hss, 0, null, true);
  }

  @Override
  public BiFunction<String, TraceFile, Trace> opener(Fields keys) {
    Sampling sampling = Sampling.read(keys);
    return (written, file) -> open(sampling, written, file);
  }

  /** The sampled objects of a file, or a generated trace if {@code written} names a generator. */
  public static Trace open(Sampling sampling, String written, TraceFile file) {
    return sampling.generated(written, file.path()).orElseGet(() -> sampling.open(file));
  }

  @Override
  public Findings evaluate(EvaluationContext context) {
    return ScheduleEvaluation.run(context);
  }

  @Override
  public String nextStep(JobFile job, Path policyFile) {
    return "'tierwise evaluate --task schedule' and 'tierwise serve' take it as --policy.";
  }

  @Override
  public Hss usualSystem(int tiers) {
    return ScheduleSettings.paperPools(tiers);
  }

  @Override
  public String metric() {
    return "totalLatencySeconds";
  }

  @Override
  public GateRuns gateRuns(
      Workload workload,
      Scenario scenario,
      StoredPolicy candidate,
      List<JsonNode> trainings,
      Runnable alive) {
    return new ScheduleGateRuns(
        workload.trace(), scenario.hss(), candidate.provenance(), trainings);
  }

  private SchedulerKind trainable(String name, boolean live) {
    SchedulerKind kind = SchedulerKind.CATALOGUE.named(name);
    Predicate<SchedulerKind> fits = each -> live ? learnsOnline(each.label()) : each.learns();
    if (!fits.test(kind)) {
      throw new BadInputException(
          kind.label()
              + (kind.learns() ? " does not learn on a volume" : " does not learn")
              + "; choose from "
              + Arrays.stream(SchedulerKind.values())
                  .filter(fits)
                  .map(SchedulerKind::label)
                  .collect(Collectors.joining(", ")));
    }
    return kind;
  }

  /** A live job has what its volumes measured. */
  private static List<TextTable> tables(JobStatus job) {
    if (ScheduleScore.KIND.in(job).isEmpty()) {
      return ResultTable.ofRuns(Result.KIND.in(job));
    }
    List<List<String>> rows =
        ScheduleScore.KIND.in(job).stream()
            .map(
                result ->
                    List.of(
                        result.policy(),
                        TextTable.figure(result.totalLatencySeconds(), 1),
                        TextTable.figure(result.migrationSeconds(), 1),
                        TextTable.figure(result.loadImbalance(), 4)))
            .toList();
    return List.of(
        new TextTable(
            "Test periods (simulated)",
            List.of("policy", "total latency s", "migration s", "load imbalance"),
            rows,
            List.of()));
  }
}
