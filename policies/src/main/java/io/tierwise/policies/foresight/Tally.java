package io.tierwise.policies.foresight;

/**
 * How often sampled pages of each kind have lately been read, and written, on this host. As inputs,
 * the counts fit weights from elsewhere to a host long before training could.
 */
final class Tally {
  /** Counts are halved at this many samples, so that they follow a change of workload. */
  private static final int MEMORY = 256;

  private static final float DOUBT = 4;

  private final float[] sampled;
  private final float[] read;
  private final float[] written;

  Tally(int kinds) {
    sampled = new float[kinds];
    read = new float[kinds];
    written = new float[kinds];
  }

  void sampled(int kind) {
    if (++sampled[kind] > MEMORY) {
      sampled[kind] /= 2;
      read[kind] /= 2;
      written[kind] /= 2;
    }
  }

  void used(int kind, boolean write) {
    (write ? written : read)[kind]++;
  }

  /** Writes three inputs: how far the counts can be trusted, and the log odds of each use. */
  int describe(int kind, float[] state, int at) {
    float trust = sampled[kind] / (sampled[kind] + DOUBT);
    state[at] = 2 * trust - 1;
    state[at + 1] = trust * odds(read[kind], sampled[kind]);
    state[at + 2] = trust * odds(written[kind], sampled[kind]);
    return at + 3;
  }

  private static float odds(float used, float all) {
    return Scale.log2((used + 0.5f) / (Math.max(0, all - used) + 0.5f)) / 4 + 0.5f;
  }
}
