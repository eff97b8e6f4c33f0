package io.tierwise.policies.schedule;

/** One object's heat: equations 3 to 5. Time is the share of the current period that has passed. */
final class Heat {
  private final double[] samples;
  private int nextSample;
  private double value;
  private double phase;
  private double periodSum;
  private int periodAccesses;
  private double quietSum;
  private long quietAccesses;

  Heat(int samples) {
    this.samples = new double[samples];
  }

  double value() {
    return value;
  }

  /** Newton's cooling up to now, and the rise of an access (equation 3). */
  void access(double now, double cooling, double rise) {
    value = value * Math.exp(-cooling * Math.max(0, now - phase)) + rise;
    phase = Math.max(phase, now);
    periodSum += value;
    periodAccesses++;
  }

  /** Takes the Bayesian average after a quiet period (equation 4), and cools after any other. */
  void endPeriod(boolean quiet, double cooling) {
    if (quiet) {
      quietSum += periodSum;
      quietAccesses += periodAccesses;
      double prior = 0;
      for (double sample : samples) {
        prior += sample;
      }
      value = (prior + quietSum) / (double) (samples.length + quietAccesses);
    } else {
      value *= Math.exp(-cooling * (1 - phase));
      samples[nextSample] = value;
      nextSample = (nextSample + 1) % samples.length;
      quietSum = 0;
      quietAccesses = 0;
    }
    phase = 0;
    periodSum = 0;
    periodAccesses = 0;
  }

  void copyFrom(Heat other) {
    System.arraycopy(other.samples, 0, samples, 0, samples.length);
    nextSample = other.nextSample;
    value = other.value;
    phase = other.phase;
    periodSum = other.periodSum;
    periodAccesses = other.periodAccesses;
    quietSum = other.quietSum;
    quietAccesses = other.quietAccesses;
  }
}
