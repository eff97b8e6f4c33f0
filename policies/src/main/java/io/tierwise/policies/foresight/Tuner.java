package io.tierwise.policies.foresight;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.TunerSpec;
import io.tierwise.storage.policy.Request;

/**
 * The slow agent. Every {@link TunerSpec#PERIOD_REQUESTS} requests, it sets a policy's {@link
 * Parameters} from the {@link HostFeatures}. Its outputs are the natural logarithms of factors on
 * the configured values.
 */
final class Tuner {
  private final Agents agents;
  private final HostFeatures features;
  private final Parameters parameters;
  private long requests;

  Tuner(Agents agents, WorkloadHistory history, Parameters parameters) {
    this.agents = agents;
    this.parameters = parameters;
    features = new HostFeatures(history);
  }

  /** Call it before anything is decided for the request. */
  void requested(Request request) {
    if (requests++ % TunerSpec.PERIOD_REQUESTS == 0) {
      parameters.scale(agents.act(Foresight.TUNE, features.describe()));
    }
    features.requested(request);
  }

  void served(Request request, long latencyNanos) {
    features.served(request, latencyNanos);
  }

  void flushed(long latencyNanos) {
    features.flushed(latencyNanos);
  }
}
