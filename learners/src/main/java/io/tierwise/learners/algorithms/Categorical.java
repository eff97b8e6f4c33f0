package io.tierwise.learners.algorithms;

import io.tierwise.replay.Rollout;

/** The softmax of each row of a batch of logits, and the gradient that A3C and PPO share. */
final class Categorical implements ActionDistribution {
  /** A rarer action counts as impossible: its products would be subnormal, which is very slow. */
  private static final double NEGLIGIBLE = 1e-15;

  private final int actions;
  private final double[] probabilities;
  private final double[] logProbabilities;

  Categorical(int rows, int actions) {
    this.actions = actions;
    probabilities = new double[rows * actions];
    logProbabilities = new double[rows * actions];
  }

  @Override
  public void load(float[] logits) {
    for (int start = 0; start < probabilities.length; start += actions) {
      double largest = logits[start];
      for (int i = start + 1; i < start + actions; i++) {
        largest = Math.max(largest, logits[i]);
      }
      double total = 0;
      for (int i = start; i < start + actions; i++) {
        double mass = StrictMath.exp(logits[i] - largest);
        probabilities[i] = mass < NEGLIGIBLE ? 0 : mass;
        total += mass;
      }
      double logTotal = largest + StrictMath.log(total);
      for (int i = start; i < start + actions; i++) {
        probabilities[i] /= total;
        logProbabilities[i] = logits[i] - logTotal;
      }
    }
  }

  @Override
  public double ratio(int row, Rollout rollout, int t) {
    return StrictMath.exp(
        logProbabilities[row * actions + rollout.actions()[t]] - rollout.logProbabilities()[t]);
  }

  @Override
  public void gradient(int row, Rollout rollout, int t, double weight, double bonus, float[] into) {
    int start = row * actions;
    double entropy = 0;
    for (int i = start; i < start + actions; i++) {
      entropy -= probabilities[i] * logProbabilities[i];
    }
    for (int i = start; i < start + actions; i++) {
      double taken = i == start + rollout.actions()[t] ? 1 : 0;
      into[i] =
          (float)
              (weight * (probabilities[i] - taken)
                  + bonus * probabilities[i] * (logProbabilities[i] + entropy));
    }
  }
}
