package io.tierwise.policies.net;

import java.util.random.RandomGenerator;

/** The noise with which an actor explores continuous actions. */
public final class GaussianNoise {
  private GaussianNoise() {}

  public static float[] draw(int width, double spread, RandomGenerator random) {
    float[] noise = new float[width];
    for (int i = 0; i < width; i++) {
      noise[i] = (float) (spread * random.nextGaussian());
    }
    return noise;
  }

  /** The natural logarithm of a draw's density, less a constant that cancels in every ratio. */
  public static double logDensity(float[] noise, double spread) {
    double squares = 0;
    for (float each : noise) {
      squares += (double) each * each;
    }
    return -squares / (2 * spread * spread);
  }
}
