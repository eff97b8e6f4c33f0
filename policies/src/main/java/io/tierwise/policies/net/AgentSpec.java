package io.tierwise.policies.net;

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
}
