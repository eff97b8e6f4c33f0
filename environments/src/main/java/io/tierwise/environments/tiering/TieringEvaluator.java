package io.tierwise.environments.tiering;

import static java.util.Objects.requireNonNull;

import io.tierwise.environments.episode.Coverage;
import io.tierwise.environments.episode.EpisodeSource;
import io.tierwise.environments.episode.RunCost;
import io.tierwise.environments.experiment.Evaluation;
import io.tierwise.environments.experiment.Measurement;
import io.tierwise.environments.experiment.Result;
import io.tierwise.environments.job.JobResults;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.Learners;
import io.tierwise.environments.job.NetworkPlan;
import io.tierwise.environments.job.Validation;
import io.tierwise.environments.report.TextTable;
import io.tierwise.environments.workload.TrainingSet;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyLookup;
import io.tierwise.replay.ActorReport;
import io.tierwise.replay.EpisodeReport;
import io.tierwise.storage.input.Fields;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compares a tiering job's policy with the baselines. */
final class TieringEvaluator implements NetworkPlan.Evaluator {
  private static final String VERDICT = "verdict";
  private static final String COVERAGE = "coverage";

  /**
   * The verdict refuses a policy past its budget, so a checkpoint within it should nearly always
   * win.
   */
  private static final int OVERRUN_POWER = 4;

  private final JobSpec spec;
  private final TieringPlan plan;
  private final List<Workload> workloads;
  private final EpisodeSource episodes;
  private final Coverage coverage;
  private final TrainingSet inherited;
  private @Nullable TrainingSet trainingSet;

  /** {@code inherited} is what the weights that the job starts with have learned from. */
  TieringEvaluator(JobSpec spec, List<Workload> workloads, TrainingSet inherited) {
    this.spec = spec;
    this.inherited = inherited;
    plan = (TieringPlan) spec.plan();
    this.workloads = List.copyOf(workloads);
    workloads.forEach(plan::check);
    episodes = plan.episodesOf(workloads);
    coverage = new Coverage(episodes);
  }

  /** A job's results: a table for each trace, then what training covered and the verdict. */
  static List<TextTable> tables(JobStatus job) {
    List<TextTable> tables = new ArrayList<>(ResultTable.ofRuns(Result.KIND.in(job)));
    List<String> notes = new ArrayList<>();
    job.evaluated()
        .find(COVERAGE, Coverage.Summary.class)
        .ifPresent(covered -> notes.add(covered.describe()));
    job.evaluated()
        .find(VERDICT, DeploymentVerdict.class)
        .ifPresent(verdict -> notes.addAll(verdict.describe()));
    if (!notes.isEmpty()) {
      tables.add(new TextTable("", List.of(), List.of(), notes));
    }
    return tables;
  }

  @Override
  public void took(ActorReport report) {
    if (report instanceof EpisodeReport episode) {
      coverage.add(episode);
    }
  }

  @Override
  public long heapBytes() {
    return plan.heapBytes(workloads);
  }

  /**
   * On each trace: fast-only and slow-only, the baselines, Sibyl, and these weights, first under a
   * guard and then frozen. A trace has no say in the verdict if its held-out part was trained on.
   */
  @Override
  public JobResults evaluate(float[][] weights, Learners learners, Runnable alive) {
    List<String> others =
        Stream.of(
                List.of("fast-only", "slow-only"),
                TieringTask.INSTANCE.baselines(),
                List.of("sibyl"))
            .flatMap(List::stream)
            .toList();
    var evaluation = new Evaluation(plan.scenario(), plan.training(), learners.agents());
    List<Result> results = new ArrayList<>();
    List<DeploymentVerdict.Pair> pairs = new ArrayList<>();
    for (Workload workload : workloads) {
      BiFunction<PolicyChoice, TrainingSet, Measurement> measure =
          (choice, learned) ->
              evaluation
                  .measure(workload, choice, spec.seed(), false, done -> alive.run())
                  .withTrainedOn(learned.overlaps(workload, plan.training()));
      Map<String, Measurement> baselines = new LinkedHashMap<>();
      others.forEach(
          name -> baselines.put(name, measure.apply(named(name), TrainingSet.of(name, Map.of()))));
      Measurement served =
          measure.apply(Auto.guarded(trained("as served", weights)), trainingSet());
      Measurement frozen = measure.apply(trained("trained", weights), trainingSet());
      Stream.concat(baselines.values().stream(), Stream.of(served, frozen))
          .forEach(run -> results.add(run.result()));
      if (!served.result().trainedOn()) {
        pairs.add(
            new DeploymentVerdict.Pair(
                served,
                requireNonNull(baselines.get(TieringTask.AUTO)),
                plan.training().of(workload)));
      }
    }
    JobResults found = Result.KIND.of(results).with(COVERAGE, coverage.summary());
    return pairs.isEmpty() ? found : found.with(VERDICT, DeploymentVerdict.of(pairs, spec.seed()));
  }

  @Override
  public Map<String, Object> provenance() {
    return Map.of(TrainingSet.KEY, trainingSet().parts(), COVERAGE, coverage.summary());
  }

  /**
   * A tuner can trade wear and p99 for latency, so its score rises where it overruns the budget.
   */
  @Override
  public Validation validation() {
    var validation = new TieringValidation(episodes, spec.seed());
    Map<String, RunCost> known = new ConcurrentHashMap<>();
    Function<String, RunCost> baseline =
        name -> known.computeIfAbsent(name, first -> validation.cost(named(name)));
    boolean budgeted = plan.recipe(spec).tuner().isPresent();
    return Validation.of(
        TieringTask.INSTANCE,
        TieringTask.INSTANCE.baselines(),
        name -> baseline.apply(name).meanUs(),
        weights -> {
          RunCost cost = validation.cost(trained("trained", weights));
          return cost.meanUs()
              * (budgeted
                  ? Math.pow(cost.over(baseline.apply(TieringTask.AUTO)).overrun(), OVERRUN_POWER)
                  : 1);
        });
  }

  private TrainingSet trainingSet() {
    if (trainingSet == null) {
      trainingSet =
          new TrainingSet(
                  workloads.stream()
                      .map(each -> TrainingSet.Part.of(each, plan.training()))
                      .toList())
              .and(inherited);
    }
    return trainingSet;
  }

  private PolicyChoice named(String policy) {
    return PolicyLookup.resolve(policy, new Fields("defaults"), plan.scenario().tiers());
  }

  private PolicyChoice trained(String how, float[][] weights) {
    Recipe recipe = plan.recipe(spec);
    return new PolicyChoice(
        spec.policy() + " (" + how + ")", recipe, TieringPlan.weights(recipe, weights));
  }
}
