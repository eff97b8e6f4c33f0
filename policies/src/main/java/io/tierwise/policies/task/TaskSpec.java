package io.tierwise.policies.task;

import io.tierwise.policies.net.DenseShape;
import io.tierwise.replay.Rollout;

/**
 * How a task is learned, by any {@link Algorithm}.
 *
 * @param shape the actor's: features in, one output per action. A critic has the same hidden layers
 * @param learningRate Adam's step size
 * @param rolloutSteps the n of n-step returns, and the size of every algorithm's batches
 * @param entropyBonus the weight of the policy's entropy, for A3C and PPO
 * @param spread 0 if an action is one of the outputs. Otherwise it is continuous: all of them, each
 *     with Gaussian noise of this standard deviation. Only A3C learns that
 */
public record TaskSpec(
    DenseShape shape,
    double discount,
    double learningRate,
    int rolloutSteps,
    double entropyBonus,
    double spread) {
  private static final int MAX_ROLLOUT_STEPS = 4096;

  public TaskSpec {
    if (!(discount >= 0 && discount <= 1)) {
      throw new IllegalArgumentException("discount must be from 0 to 1, not " + discount);
    }
    if (!(learningRate > 0 && learningRate <= 1)) {
      throw new IllegalArgumentException(
          "learningRate must be above 0 and at most 1, not " + learningRate);
    }
    if (rolloutSteps < 1 || rolloutSteps > MAX_ROLLOUT_STEPS) {
      throw new IllegalArgumentException(
          "rolloutSteps must be from 1 to " + MAX_ROLLOUT_STEPS + ", not " + rolloutSteps);
    }
    if (!(entropyBonus >= 0 && entropyBonus <= 100)) {
      throw new IllegalArgumentException("entropyBonus must be from 0 to 100, not " + entropyBonus);
    }
  }

  /** For discrete actions. */
  public TaskSpec(
      DenseShape shape,
      double discount,
      double learningRate,
      int rolloutSteps,
      double entropyBonus) {
    this(shape, discount, learningRate, rolloutSteps, entropyBonus, 0);
  }

  /** Refuses a rollout that was not made for this spec. */
  public void check(Rollout rollout) {
    if (rollout.features() != shape.inputs() || rollout.steps() > rolloutSteps) {
      throw new IllegalArgumentException(
          "a rollout must have %d features and at most %d steps, not %d and %d"
              .formatted(shape.inputs(), rolloutSteps, rollout.features(), rollout.steps()));
    }
    if (rollout.vectors().length != (spread > 0 ? rollout.steps() * shape.outputs() : 0)) {
      throw new IllegalArgumentException("a rollout holds actions of another kind or size");
    }
    for (int action : rollout.actions()) {
      if (action < 0 || action >= shape.outputs()) {
        throw new IllegalArgumentException("a rollout holds the unknown action " + action);
      }
    }
  }
}
