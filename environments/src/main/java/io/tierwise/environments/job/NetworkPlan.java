package io.tierwise.environments.job;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.policies.task.LearnerSpec;
import io.tierwise.replay.ActorReport;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;

/** A job that trains networks on what its environments report. */
public interface NetworkPlan extends JobPlan {
  /** Evaluates a job's weights, on one thread at a time. */
  interface Evaluator {
    Validation validation();

    /**
     * Is shown each report before it is learned from. It may refuse one with
     * IllegalArgumentException.
     */
    default void took(ActorReport report) {}

    /** About the most heap that its evaluation takes; 0 if that is not known. */
    default long heapBytes() {
      return 0;
    }

    /**
     * Runs the baselines and then these weights, on what training did not see. {@code alive} may
     * throw to stop it.
     */
    JobResults evaluate(float[][] weights, Learners learners, Runnable alive);

    /** What a policy's provenance says of the training that only the job's files can tell. */
    default Map<String, Object> provenance() {
      return Map.of();
    }
  }

  LearnerSpec learner(JobSpec spec);

  /** Reads the policy's settings, and throws if it would refuse one. */
  void checkSettings(String policy, Fields settings);

  /** The weights to start with if the job names no file; empty for random ones. */
  default Optional<float[][]> firstWeights(JobSpec spec) {
    return Optional.empty();
  }

  /** The acting half for the job's environment number {@code index}. */
  Acting acting(JobSpec spec, int index, long seed);

  /** The most requests a second that an environment replays; 0 for no limit. */
  default int requestsPerSecond() {
    return 0;
  }

  /** Refuses what could not be trained on or measured, before any time is spent on it. */
  Evaluator evaluator(JobSpec spec, TraceStore store) throws IOException;

  /** What a policy file holds of these weights. Any beyond those that act are ignored. */
  StoredPolicy policy(JobSpec spec, float[][] weights, ObjectNode provenance);

  /** What a policy's provenance says of how it was trained and judged. */
  Map<String, Object> conditions(JobSpec spec);
}
