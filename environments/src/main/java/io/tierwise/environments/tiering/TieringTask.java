package io.tierwise.environments.tiering;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.environments.episode.Variations;
import io.tierwise.environments.experiment.Experiment;
import io.tierwise.environments.experiment.LocalTrials;
import io.tierwise.environments.experiment.Result;
import io.tierwise.environments.experiment.TrialRunner;
import io.tierwise.environments.job.CheckpointSettings;
import io.tierwise.environments.job.CommandLines;
import io.tierwise.environments.job.Curve;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobKeys;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.Presentation;
import io.tierwise.environments.report.Findings;
import io.tierwise.environments.task.EvaluationContext;
import io.tierwise.environments.task.ExperimentKeys;
import io.tierwise.environments.task.JobDraft;
import io.tierwise.environments.task.PolicyListing;
import io.tierwise.environments.task.TaskFlag;
import io.tierwise.environments.task.TraceTask;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.TrainingSet;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.agent.TunerSpec;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.catalogue.Policies;
import io.tierwise.policies.core.Family;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where each request's pages go, and which move in the background. */
public final class TieringTask extends TraceTask {
  /** The strongest rules, which jobs, curves and benchmarks all compare with. */
  public static final List<String> RULES =
      List.of(
          "lru",
          "arc",
          "s3fifo",
          "cde",
          "idle-lru",
          "idle-s3fifo",
          "readahead-lru",
          "readahead-s3fifo");

  public static final TieringTask INSTANCE = new TieringTask();

  private static final String DEFAULT_SYSTEM = "performance";

  // How many requests a job learns from, with a tuner and without.
  private static final long TUNER_REQUESTS = 8_000_000;
  private static final long OTHER_REQUESTS = 200_000;

  /**
   * What a daemon runs untrained, and so a baseline. As a job's policy, which it is by default, it
   * stands for {@code foresight} with a tuner, from the shipped weights.
   */
  static final String AUTO = Auto.NAME;

  private TieringTask() {
    super(DEFAULT_SYSTEM);
  }

  @Override
  public String name() {
    return "tiering";
  }

  @Override
  public String description() {
    return "Places and migrates pages. It trains "
        + AUTO
        + " further on "
        + DEFAULT_SYSTEM
        + " and the MariaDB sample";
  }

  @Override
  public String policyNoun() {
    return "a tiering policy";
  }

  @Override
  public List<PolicyListing> policies() {
    return PolicyGroup.arrange(
        PolicyListing.of(
            Policies.CATALOGUE, (kind, settings) -> Policies.configure(kind.label(), settings, 2)));
  }

  @Override
  public List<String> baselines() {
    return Stream.concat(RULES.stream(), Stream.of(AUTO)).toList();
  }

  @Override
  public Optional<String> daemonDefault() {
    return Optional.of(AUTO);
  }

  @Override
  public Optional<String> listKey() {
    return Optional.of("policies");
  }

  @Override
  public List<TaskFlag> keys() {
    return List.of(
        new TaskFlag(
            "--requests",
            "N",
            "how many requests to learn from (default: 8000000 for auto, and otherwise 200000).",
            TaskFlag.Use.TRAIN),
        new TaskFlag(
            "--page-size",
            "SIZE",
            "the size of a page, such as 64KiB (default: what 'volume create' chooses for tiers of"
                + " these sizes).",
            TaskFlag.Use.TRAIN,
            TaskFlag.Use.EVALUATE),
        new TaskFlag(
            "--timing",
            "concurrent|closed|open|sibyl",
            "requests overlap as their service times show (default), go one at a time, keep their"
                + " arrival times, or run back to back with evictions off the clock.",
            TaskFlag.Use.TRAIN,
            TaskFlag.Use.EVALUATE),
        new TaskFlag(
            "--warmup",
            "SHARE",
            "replay this first part, such as 70%%, without measuring it.",
            TaskFlag.Use.EVALUATE));
  }

  @Override
  public Optional<String> sampleTrace() {
    return Optional.of(CommandLines.nearby("examples/traces/mariadb_oltp_pareto.csv.gz"));
  }

  @Override
  public Presentation presentation() {
    return new Presentation(
        "requests",
        Result.KIND,
        true,
        new Curve(
            "us",
            "simulated_latency_us",
            false,
            "Simulated mean latency in µs of each checkpoint, frozen, on the validation parts of"
                + " the traces. It is raised where a tuner takes over 5% more wear or p99 than"
                + " auto."),
        "mean us",
        TieringTask::score,
        TieringEvaluator::tables);
  }

  @Override
  protected Hss system(ExperimentKeys keys, Value name) {
    return SystemKeys.read(keys, name).hss();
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
    Fields settings = fields.section("settings");
    Optional<Value> given = fields.find("policy");
    Value chosen = given.orElse(new Value("", "policy", AUTO));
    String policy = chosen.as(this::trainable);
    if (given.isEmpty()) {
      UnnamedPolicy.check(fields, policy, hss.tiers());
    }
    boolean asAuto = chosen.text().strip().equalsIgnoreCase(AUTO) || (traces == 0 && fresh);
    if (policy.equals(ForesightRecipe.NAME)
        && (shipped != null || (asAuto && !JobKeys.hasFrom(fields)))) {
      settings.offer(new Value("", TunerSpec.KEY, "on"));
    }
    if (shipped != null) {
      ShippedStart.require(shipped, policy, settings, hss.tiers());
    } else if (asAuto) {
      ShippedStart.offer(policy, settings, hss.tiers());
    } else if (traces == 0) {
      ShippedStart.prefer(policy, settings, hss.tiers());
    }
    boolean simulated = fields.all("volumes").isEmpty();
    boolean tunes =
        Policies.configure(policy, settings, hss.tiers()).tuner().isPresent()
            && simulated
            && traces > 0;
    long requests =
        fields.whole(
            "requests",
            tunes ? TUNER_REQUESTS : OTHER_REQUESTS,
            simulated ? 0 : 1,
            JobSpec.OPEN_ENDED);
    settings.rejectUnknown();
    Variations varied = Variations.read(keys, hss);
    if (!varied.equals(Variations.NONE) && !simulated) {
      throw new BadInputException("vary: only a job on simulated devices can vary its episodes");
    }
    TieringPlan plan = TieringPlan.read(fields, hss, tunes, requests, varied);
    long checkpointEvery =
        CheckpointSettings.DEFAULT.checkpointEvery() * plan.episodes().thinning();
    fields.offer(new Value("", "checkpointEvery", Long.toString(checkpointEvery)));
    return JobKeys.read(fields, defaultName, plan, policy, settings.effective(), requests);
  }

  @Override
  protected List<String> check(JobSpec spec, PackedTrace trace) {
    var plan = (TieringPlan) spec.plan();
    plan.check(Workload.of(trace, plan.scenario().pageBytes()));
    return List.of();
  }

  @Override
  public boolean learnsOnline(String policy) {
    return Policies.CATALOGUE.find(policy).filter(TieringTask::isTrainable).isPresent();
  }

  @Override
  public JobSpec online(Fields job, String volume, Hss hss) {
    job.override(new Value("--policy", "requests", Long.toString(JobSpec.OPEN_ENDED)));
    return read(new ExperimentKeys(job, Path.of("")), volume, hss, 0, null, true);
  }

  @Override
  public BiFunction<String, TraceFile, Trace> opener(Fields keys) {
    return (written, file) -> file;
  }

  @Override
  public boolean evaluatesElsewhere() {
    return true;
  }

  @Override
  public boolean trainsBeforeTest() {
    return false;
  }

  @Override
  public Findings evaluate(EvaluationContext context) {
    // Notes wait until all input is read, so that an error in it stands alone.
    List<String> notes = new ArrayList<>();
    Experiment experiment =
        ExperimentFile.read(
            context.keys().fields(), context.keys().folder(), context.volume(), notes::add);
    notes.forEach(context.display()::say);
    TrialRunner runner =
        Objects.requireNonNullElse(
            context.cluster(),
            new LocalTrials(
                context.volume() == null ? context.threads() : 1, context.learners().agents()));
    return new TieringFindings(
        experiment,
        experiment.run(
            runner, context.reported(), done -> context.display().show(done, () -> "of the runs")));
  }

  @Override
  public String nextStep(JobFile job, Path policyFile) {
    return "To repeat its figures:\n  " + RepeatCommand.of(job, policyFile);
  }

  @Override
  public Hss usualSystem(int tiers) {
    return Hss.named(DEFAULT_SYSTEM, Path.of(""));
  }

  @Override
  public String metric() {
    return "meanLatencyUs";
  }

  @Override
  public GateRuns gateRuns(
      Workload workload,
      Scenario scenario,
      StoredPolicy candidate,
      List<JsonNode> trainings,
      Runnable alive) {
    return new TieringGateRuns(workload, scenario, trainings, alive);
  }

  @Override
  public Optional<JsonNode> shippedStart(StoredPolicy policy) {
    return TrainingSet.shipped(policy.policy(), policy.settings());
  }

  private static double score(JobStatus job) {

    String trained = Result.KIND.last(job).policy();
    return Result.geometricMeanUs(
        Result.KIND.in(job).stream().filter(result -> result.policy().equals(trained)).toList());
  }

  private String trainable(String name) {
    Policies.Kind kind = Policies.CATALOGUE.named(name);
    if (kind.label().equals(AUTO)) {
      return ForesightRecipe.NAME;
    } else if (kind.label().equals(JobDraft.SHIPPED)) {
      throw new BadInputException(
          "pretrained is frozen; to train its weights further, give 'from: pretrained' and 'policy:"
              + " harmonia-plus'");
    } else if (!isTrainable(kind)) {
      throw new BadInputException(
          kind.label()
              + (kind.family() == Family.LEARNED
                  ? " fits a model as it runs, which only 'tierwise evaluate' does"
                  : " does not learn")
              + "; choose from "
              + Policies.CATALOGUE.all().stream()
                  .filter(TieringTask::isTrainable)
                  .map(Policies.Kind::label)
                  .collect(Collectors.joining(", ")));
    }
    return kind.label();
  }

  private static boolean isTrainable(Policies.Kind kind) {
    Recipe recipe = Policies.configure(kind.label(), new Fields("defaults"), 2);
    return recipe.learns() && !recipe.fits();
  }
}
