package io.tierwise.environments.job;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.tiering.Result;
import io.tierwise.policies.file.TrainedPolicy;
import io.tierwise.policies.file.TrainedScheduler;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.Weights;
import java.util.List;

/**
 * The policy to export from a job that learns from live traffic. Its figures were measured while it
 * learned, so they are no evaluation.
 */
public final class LivePolicy {
  private LivePolicy() {}

  public static TrainedPolicy of(
      JobSpec spec, List<Weights> weights, String jobId, long requests, List<Result> measured) {
    return new TrainedPolicy(
        spec.policy(),
        spec.scenario().hss().tiers(),
        spec.settings(),
        weights,
        provenance(spec, jobId, requests, measured));
  }

  public static TrainedScheduler of(
      JobSpec spec, DenseWeights actor, String jobId, long decisions, List<Result> measured) {
    return new TrainedScheduler(
        spec.policy(),
        spec.scenario().hss().tiers(),
        spec.settings(),
        actor,
        provenance(spec, jobId, decisions, measured));
  }

  private static ObjectNode provenance(
      JobSpec spec, String jobId, long taken, List<Result> measured) {
    ObjectMapper json = new ObjectMapper();
    ObjectNode provenance = spec.provenance(jobId, taken);
    provenance.set("volumes", json.valueToTree(spec.volumes()));
    provenance.set("measured", json.valueToTree(measured));
    return provenance;
  }
}
