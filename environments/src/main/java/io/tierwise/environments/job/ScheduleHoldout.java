package io.tierwise.environments.job;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.schedule.Accesses;
import io.tierwise.environments.schedule.ScheduleResult;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.schedule.Scheduling;
import io.tierwise.environments.schedule.SchedulingTask;
import io.tierwise.policies.file.TrainedScheduler;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.task.Task;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * A scheduling job's trace, and the comparison of its scheduler with the rules on the test periods.
 */
public final class ScheduleHoldout {
  private final JobSpec spec;
  private final Trace trace;
  private final Accesses accesses;

  /** Refuses a trace that could not be trained on, before any time is spent on it. */
  public ScheduleHoldout(JobSpec spec, Trace trace) {
    this.spec = spec;
    this.trace = trace;
    accesses = new Accesses(trace, requireNonNull(spec.schedule()));
    var unused = task(1);
  }

  public static ScheduleHoldout of(JobSpec spec, TraceStore store) throws IOException {
    return new ScheduleHoldout(spec, store.workloads(spec).get(0).trace());
  }

  /** What was assumed in cutting the trace into periods, without what its reader notes. */
  List<String> notes() {
    try (TraceReader reader = trace.open()) {
      return accesses.notes().stream()
          .filter(note -> !reader.reading().notes().contains(note))
          .toList();
    }
  }

  /** The training periods, of which the first episode has only this share. */
  public Task task(double firstShare) {
    return new SchedulingTask(accesses, spec.scheduler(), firstShare);
  }

  /** Tests every rule and then this actor. {@code progress} may throw to stop it. */
  public List<JobStatus.Schedule> evaluate(DenseWeights actor, Runnable progress) {
    List<JobStatus.Schedule> results = new ArrayList<>();
    for (SchedulerKind kind : SchedulerKind.values()) {
      if (!kind.learns()) {
        progress.run();
        SchedulerSpec rule =
            SchedulerSpec.read(kind, new Fields("defaults"), spec.scenario().hss().tiers());
        results.add(figures(kind.label(), Scheduling.test(accesses, rule)));
      }
    }
    results.add(
        figures(spec.policy() + " (trained)", Scheduling.test(accesses, spec.scheduler(), actor)));
    return results;
  }

  public Yardstick yardstick() {
    return Yardstick.of(spec, accesses);
  }

  /** The scheduler to export, with where it came from. */
  public TrainedScheduler policy(
      DenseWeights actor, String jobId, long decisions, List<JobStatus.Schedule> results) {
    ObjectMapper json = new ObjectMapper();
    ScheduleSettings settings = requireNonNull(spec.schedule());
    ObjectNode provenance = spec.provenance(jobId, decisions);
    JobPolicy.addConditions(spec, provenance);
    provenance.set("traces", json.valueToTree(spec.traces()));
    provenance.set("hss", json.valueToTree(HssYaml.tree(settings.hss())));
    provenance.set("evaluation", json.valueToTree(results));
    return new TrainedScheduler(
        spec.policy(), settings.hss().tiers(), spec.settings(), actor, provenance);
  }

  private static JobStatus.Schedule figures(String policy, ScheduleResult result) {
    return new JobStatus.Schedule(
        policy, result.totalLatencySeconds(), result.migrationSeconds(), result.loadImbalance());
  }
}
