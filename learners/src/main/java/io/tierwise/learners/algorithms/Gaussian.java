package io.tierwise.learners.algorithms;

import io.tierwise.policies.net.GaussianNoise;
import io.tierwise.replay.Rollout;

/**
 * A continuous action: a row of outputs is its mean, and its standard deviation is fixed. So is its
 * entropy, whose place is taken by minus the divergence from the same noise around zero.
 */
final class Gaussian implements ActionDistribution {
  private final int width;
  private final double spread;
  private float[] means = new float[0];

  Gaussian(int width, double spread) {
    this.width = width;
    this.spread = spread;
  }

  @Override
  public void load(float[] outputs) {
    means = outputs;
  }

  @Override
  public double ratio(int row, Rollout rollout, int t) {
    float[] noise = new float[width];
    for (int i = 0; i < width; i++) {
      noise[i] = rollout.vectors()[t * width + i] - means[row * width + i];
    }
    return StrictMath.exp(GaussianNoise.logDensity(noise, spread) - rollout.logProbabilities()[t]);
  }

  @Override
  public void gradient(int row, Rollout rollout, int t, double weight, double bonus, float[] into) {
    for (int i = 0; i < width; i++) {
      float mean = means[row * width + i];
      float noise = rollout.vectors()[t * width + i] - mean;
      into[row * width + i] = (float) ((bonus * mean - weight * noise) / (spread * spread));
    }
  }
}
