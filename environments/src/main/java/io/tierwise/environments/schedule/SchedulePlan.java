package io.tierwise.environments.schedule;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.job.Acting;
import io.tierwise.environments.job.HeapBudget;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobType;
import io.tierwise.environments.job.NetworkPlan;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.schedule.TrainedScheduler;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.policies.task.LearnerSpec;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.Trace;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The keys of a scheduling job. */
public record SchedulePlan(ScheduleSettings dataCentre) implements NetworkPlan {
  public SchedulerSpec scheduler(JobSpec spec) {
    return read(spec.policy(), Fields.of("settings", spec.settings()));
  }

  SchedulerSpec read(String policy, Fields settings) {
    SchedulerSpec scheduler =
        SchedulerSpec.read(
            SchedulerKind.CATALOGUE.named(policy), settings, dataCentre.hss().tiers());
    settings.checked(() -> scheduler.learner());
    return scheduler;
  }

  @Override
  public JobType type() {
    return ScheduleTask.INSTANCE;
  }

  @Override
  public Map<String, Object> keys(JobSpec spec) {
    return conditions(spec);
  }

  @Override
  public Map<String, Object> conditions(JobSpec spec) {
    return new TreeMap<>(
        Map.of(
            "hss",
            HssYaml.tree(dataCentre.hss()),
            "periodSeconds",
            dataCentre.periodSeconds(),
            "trainShare",
            dataCentre.trainShare()));
  }

  @Override
  public Optional<String> budgetKey() {
    return Optional.of("settings.steps");
  }

  @Override
  public String system() {
    return dataCentre.hss().name();
  }

  @Override
  public String describeTraining(String traces) {
    return "the training periods of " + traces;
  }

  @Override
  public String describeHoldout() {
    return "the test periods";
  }

  @Override
  public Optional<Scenario> host() {
    return Optional.of(new Scenario(dataCentre.hss(), true, Timing.CLOSED));
  }

  @Override
  public String takenKey() {
    return "steps";
  }

  @Override
  public LearnerSpec learner(JobSpec spec) {
    return scheduler(spec).learner();
  }

  @Override
  public void checkSettings(String policy, Fields settings) {
    read(policy, settings);
  }

  @Override
  public Acting acting(JobSpec spec, int index, long seed) {
    return new ScheduleActing(spec, this, seed);
  }

  @Override
  public Optional<float[][]> firstWeights(JobSpec spec) {
    return TrainedScheduler.firstWeights(scheduler(spec))
        .map(actor -> new float[][] {actor.toArray()});
  }

  @Override
  public Evaluator evaluator(JobSpec spec, TraceStore store) throws IOException {
    return load(spec, store);
  }

  ScheduleEvaluator load(JobSpec spec, TraceStore store) throws IOException {
    List<Trace> traces = store.workloads(spec).stream().map(Workload::trace).toList();
    String names = traces.stream().map(Trace::name).collect(Collectors.joining(", "));
    try (HeapBudget.Claim loading = HeapBudget.claim("loading the accesses of " + names, 0)) {
      return new ScheduleEvaluator(spec, traces, loading::raise);
    }
  }

  @Override
  public StoredPolicy policy(JobSpec spec, float[][] weights, ObjectNode provenance) {
    return new TrainedScheduler(
        spec.policy(),
        dataCentre.hss().tiers(),
        spec.settings(),
        new DenseWeights(scheduler(spec).task().shape(), weights[0]),
        provenance);
  }
}
