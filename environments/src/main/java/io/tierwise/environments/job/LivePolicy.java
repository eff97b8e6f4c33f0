package io.tierwise.environments.job;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.tiering.Result;
import io.tierwise.policies.file.TrainedPolicy;
import io.tierwise.policies.net.Weights;
import java.util.List;

/** The policy of a job that learns from live traffic. */
public final class LivePolicy {
  private LivePolicy() {}

  /**
   * The policy to export. Its figures were measured while it learned, so they are no evaluation.
   */
  public static TrainedPolicy of(
      JobSpec spec, List<Weights> weights, String jobId, long requests, List<Result> measured) {
    ObjectMapper json = new ObjectMapper();
    ObjectNode provenance =
        json.createObjectNode()
            .put("job", spec.name())
            .put("jobId", jobId)
            .put("seed", spec.seed())
            .put("requests", requests);
    provenance.set("volumes", json.valueToTree(spec.volumes()));
    provenance.set("measured", json.valueToTree(measured));
    return new TrainedPolicy(
        spec.policy(), spec.scenario().hss().tiers(), spec.settings(), weights, provenance);
  }
}
