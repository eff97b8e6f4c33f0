package io.tierwise.environments.job;

import io.tierwise.environments.internal.task.Exports;
import io.tierwise.environments.internal.tiering.TieringPlan;
import io.tierwise.environments.tiering.Result;
import io.tierwise.policies.file.TrainedPolicy;
import io.tierwise.policies.file.TrainedScheduler;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.Weights;
import java.util.List;

/**
 * The policy of a live job.
 *
 * @deprecated export it from the job
 */
@Deprecated
public final class LivePolicy {
  private LivePolicy() {}

  public static TrainedPolicy of(
      JobSpec spec, List<Weights> weights, String jobId, long requests, List<Result> measured) {
    return (TrainedPolicy)
        Exports.live(spec, TieringPlan.parameters(weights), jobId, requests, measured);
  }

  public static TrainedScheduler of(
      JobSpec spec, DenseWeights actor, String jobId, long decisions, List<Result> measured) {
    return (TrainedScheduler)
        Exports.live(spec, new float[][] {actor.toArray()}, jobId, decisions, measured);
  }
}
