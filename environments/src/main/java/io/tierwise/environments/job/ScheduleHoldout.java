package io.tierwise.environments.job;

import io.tierwise.environments.internal.schedule.ScheduleExaminer;
import io.tierwise.environments.internal.task.Evaluated;
import io.tierwise.environments.internal.task.Exports;
import io.tierwise.policies.file.TrainedScheduler;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.task.Task;
import io.tierwise.storage.trace.Trace;
import java.io.IOException;
import java.util.List;

/**
 * A scheduling job's comparison with the rules.
 *
 * @deprecated a job does this itself
 */
@Deprecated
public final class ScheduleHoldout {
  private final JobSpec spec;
  private final ScheduleExaminer examiner;

  public ScheduleHoldout(JobSpec spec, Trace trace) {
    this.spec = spec;
    examiner = new ScheduleExaminer(spec, trace);
  }

  public static ScheduleHoldout of(JobSpec spec, TraceStore store) throws IOException {
    return new ScheduleHoldout(spec, store.workloads(spec).get(0).trace());
  }

  public Task task(double firstShare) {
    return examiner.task(firstShare);
  }

  public List<JobStatus.Schedule> evaluate(DenseWeights actor, Runnable progress) {
    return examiner.test(actor, progress);
  }

  public Yardstick yardstick() {
    return examiner.yardstick();
  }

  public TrainedScheduler policy(
      DenseWeights actor, String jobId, long decisions, List<JobStatus.Schedule> results) {
    return (TrainedScheduler)
        Exports.trained(
            spec,
            new float[][] {actor.toArray()},
            jobId,
            decisions,
            new Evaluated(List.of(), results, List.of(), List.of()));
  }
}
