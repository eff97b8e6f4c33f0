package io.tierwise.environments.schedule;

import io.tierwise.environments.job.JobResults;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.Learners;
import io.tierwise.environments.job.NetworkPlan;
import io.tierwise.environments.job.Validation;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.task.Explorer;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceReader;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A scheduling job's traces, and the comparison of its scheduler with the rules. */
final class ScheduleEvaluator implements NetworkPlan.Evaluator {
  private static final int LIMIT_CURVE_PERIODS = 48;

  private final SchedulerSpec scheduler;
  private final List<Accesses> workloads = new ArrayList<>();

  /**
   * Refuses a trace that could not be trained on. As {@link Accesses} does, it tells {@code needs}
   * of the heap that loading takes.
   */
  ScheduleEvaluator(JobSpec spec, List<Trace> traces, LongConsumer needs) {
    var plan = (SchedulePlan) spec.plan();
    scheduler = plan.scheduler(spec);
    for (Trace trace : traces) {
      long held = heapBytes();
      var accesses = new Accesses(trace, plan.dataCentre(), bytes -> needs.accept(held + bytes));
      Scheduling.checkTrainable(accesses);
      workloads.add(accesses);
    }
  }

  /** What is assumed in cutting a trace into periods, without what its reader notes. */
  static List<String> notes(JobSpec spec, Trace trace) {
    Accesses accesses = new ScheduleEvaluator(spec, List.of(trace), bytes -> {}).workloads.get(0);
    try (TraceReader reader = trace.open()) {
      return accesses.notes().stream()
          .filter(note -> !reader.reading().notes().contains(note))
          .toList();
    }
  }

  Explorer explorer(SplittableRandom random) {
    return Scheduling.explorer(
        workloads, scheduler, 1 - random.nextDouble(), new SplittableRandom(random.nextLong()));
  }

  long explorerHeapBytes() {
    return heapBytes()
        + (scheduler.corrects() ? CorrectionExplorer.heapBytes(workloads.size()) : 0);
  }

  @Override
  public long heapBytes() {
    return workloads.stream().mapToLong(accesses -> accesses.heapBytes(scheduler)).sum();
  }

  /**
   * Tests every rule and then these weights. Each row covers the test periods of all the traces.
   */
  @Override
  public JobResults evaluate(float[][] weights, Learners learners, Runnable alive) {
    List<ScheduleScore> results = new ArrayList<>();
    for (String name : baselines()) {
      results.add(score(name, accesses -> Scheduling.test(accesses, rule(name)), alive));
    }
    results.add(
        score(
            scheduler.kind().label() + " (trained)",
            accesses -> Scheduling.test(accesses, scheduler, actor(weights)),
            alive));
    return ScheduleScore.KIND.of(results);
  }

  @Override
  public Validation validation() {
    return Validation.of(
        ScheduleTask.INSTANCE,
        baselines(),
        name -> trainingLatency(rule(name), null),
        weights -> trainingLatency(scheduler, actor(weights)));
  }

  /** The rules, and for a scheduler that forecasts, what it would be without its network. */
  private List<String> baselines() {
    List<String> names = new ArrayList<>(ScheduleTask.INSTANCE.baselines());
    if (scheduler.forecast()) {
      names.add(SchedulerKind.FORECAST_ONLY.label());
    }
    return names;
  }

  /** The geometric mean over the traces, so that each counts alike. */
  private double trainingLatency(SchedulerSpec spec, @Nullable DenseWeights actor) {
    double logs = 0;
    for (Accesses accesses : workloads) {
      int periods = Math.min(LIMIT_CURVE_PERIODS, accesses.trainPeriods());
      logs += Math.log(Math.max(1e-9, Scheduling.trainingLatency(accesses, spec, actor, periods)));
    }
    return Math.exp(logs / workloads.size());
  }

  private ScheduleScore score(
      String policy, Function<Accesses, ScheduleResult> test, Runnable alive) {
    List<PeriodCost> periods = new ArrayList<>();
    for (Accesses accesses : workloads) {
      alive.run();
      periods.addAll(test.apply(accesses).periods());
    }
    var all = new ScheduleResult(periods);
    return new ScheduleScore(
        policy, all.totalLatencySeconds(), all.migrationSeconds(), all.loadImbalance());
  }

  private SchedulerSpec rule(String name) {
    return SchedulerSpec.read(
        SchedulerKind.CATALOGUE.named(name), new Fields("defaults"), scheduler.pools());
  }

  private DenseWeights actor(float[][] weights) {
    return new DenseWeights(scheduler.task().shape(), weights[0]);
  }
}
