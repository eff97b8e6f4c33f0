package io.tierwise.environments.job;

import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.internal.task.Evaluated;
import io.tierwise.environments.internal.task.Exports;
import io.tierwise.environments.internal.tiering.TieringPlan;
import io.tierwise.policies.bandwidth.Search;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.policies.file.TunedController;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.Weights;
import java.util.List;

/**
 * Goes between policy files and a job's parameters.
 *
 * @deprecated a job does this itself
 */
@Deprecated
public final class JobPolicy {
  private JobPolicy() {}

  public static StoredPolicy unevaluated(
      JobSpec spec, float[][] parameters, String jobId, long taken) {
    return Exports.trained(spec, parameters, jobId, taken, Evaluated.NONE);
  }

  public static TunedController tuned(
      JobSpec spec, List<Search.Tried> done, String jobId, List<FlowResult> evaluation) {
    return (TunedController)
        Exports.found(
            spec, done, jobId, new Evaluated(List.of(), List.of(), evaluation, List.of()));
  }

  public static List<Weights> firstWeights(JobSpec spec, TraceStore store) {
    return TieringPlan.weights(spec.recipe(), Exports.firstWeights(spec, store).orElseThrow());
  }

  public static ActorCriticWeights firstActorCritic(JobSpec spec, TraceStore store) {
    DenseShape shape = spec.scheduler().task().shape();
    var random = ActorCriticWeights.random(shape, spec.seed());
    return Exports.firstWeights(spec, store)
        .map(file -> new ActorCriticWeights(new DenseWeights(shape, file[0]), random.critic(), 0))
        .orElse(random);
  }
}
