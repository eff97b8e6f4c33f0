package io.tierwise.policies.net;

import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import java.util.List;
import java.util.OptionalInt;

/**
 * How one agent of a policy is trained.
 *
 * @param discount the weight of the next state's return; at 0 only the reward is learned
 * @param learningRate Adam's step size
 * @param batchSize experiences sampled for one update
 * @param batchesPerRound updates in one training round
 * @param bufferSize recent experiences kept to sample from
 * @param targetSyncUpdates updates between two copies of the weights to the target network
 */
public record AgentSpec(
    String name,
    NetworkShape shape,
    double discount,
    double learningRate,
    int batchSize,
    int batchesPerRound,
    int bufferSize,
    int targetSyncUpdates) {
  /** Keeps each of an agent's buffers to a few hundred megabytes. */
  private static final int MAX_BUFFER_VALUES = 20_000_000;

  private static final int MAX_BATCH_VALUES = 4_000_000;

  public AgentSpec {
    if (name.isBlank()) {
      throw new IllegalArgumentException("an agent needs a name");
    }
    Ranges.check(name + " atoms", shape.support().atoms(), 2, Integer.MAX_VALUE);
    if (!(discount >= 0 && discount <= 1)) {
      throw new IllegalArgumentException(name + " discount must be from 0 to 1, not " + discount);
    }
    if (!(learningRate > 0 && learningRate <= 1)) {
      throw new IllegalArgumentException(
          name + " learningRate must be above 0 and at most 1, not " + learningRate);
    }
    int neurons = shape.inputs();
    for (int layer = 0; layer < shape.layers(); layer++) {
      neurons += shape.fanOut(layer);
    }
    Ranges.check(name + " batchSize", batchSize, 1, MAX_BATCH_VALUES / neurons);
    Ranges.check(name + " batchesPerRound", batchesPerRound, 1, 10_000);
    Ranges.check(name + " bufferSize", bufferSize, 1, MAX_BUFFER_VALUES / shape.inputs());
    Ranges.check(name + " targetSyncUpdates", targetSyncUpdates, 1, Integer.MAX_VALUE);
  }

  /** Throws IllegalArgumentException unless these agents could have produced the report. */
  public static void check(List<AgentSpec> agents, ExperienceReport report) {
    List<ExperienceBatch> batches = report.agents();
    if (batches.size() != agents.size()) {
      throw new IllegalArgumentException(
          "the report is for " + batches.size() + " agents, not " + agents.size());
    }
    for (int agent = 0; agent < batches.size(); agent++) {
      agents.get(agent).check(batches.get(agent));
    }
  }

  private void check(ExperienceBatch batch) {
    if (batch.features() != shape.inputs()) {
      throw refusal("have " + batch.features() + " features, not " + shape.inputs());
    }
    for (int row = 0; row < batch.size(); row++) {
      int action = batch.action(row);
      if (action < 0 || action >= shape.actions()) {
        throw refusal("hold action " + action + ", outside 0 to " + (shape.actions() - 1));
      }
      if (!Float.isFinite(batch.reward(row))) {
        throw refusal("hold a reward that is not finite");
      }
    }
    OptionalInt feature = batch.nonFiniteFeature();
    if (feature.isPresent()) {
      throw refusal("hold a value of feature " + feature.getAsInt() + " that is not finite");
    }
  }

  private IllegalArgumentException refusal(String fault) {
    return new IllegalArgumentException("the experiences of agent '" + name + "' " + fault);
  }
}
