package io.tierwise.learners.algorithms;

import io.tierwise.replay.Rollout;

/** What each row of an actor's outputs says about its action, for a policy gradient. */
interface ActionDistribution {
  /** Takes a batch of outputs. */
  void load(float[] outputs);

  /** How much likelier the action of step {@code t} is under this row than when it was taken. */
  double ratio(int row, Rollout rollout, int t);

  /** Writes the gradient of {@code -(weight log p(action) + bonus entropy)} by a row's outputs. */
  void gradient(int row, Rollout rollout, int t, double weight, double bonus, float[] into);
}
