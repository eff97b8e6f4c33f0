package io.tierwise.policies.foresight;

import io.tierwise.storage.policy.Page;

/** Puts times, counts and lengths on log scales that mean the same on a host of any size. */
final class Scale {
  static final float LONG_AGO = 2;

  private final float logCapacity;
  private final float logBlocks;

  Scale(long capacityPages, int pageBytes) {
    logCapacity = log2((float) capacityPages);
    logBlocks = log2(pageBytes / 4096f);
  }

  /** Zero at a quarter of the capacity. */
  float time(long accesses) {
    return accesses == Page.NEVER
        ? LONG_AGO
        : Math.max(-2.5f, Math.min(1.5f, (log2(1f + (float) accesses) - logCapacity) / 4 + 0.5f));
  }

  /** A length or a distance, by its bytes. */
  float length(long pages) {
    return pages <= 0 ? -1.3f : Math.min(2.5f, (log2((float) pages) + logBlocks) / 4 - 1);
  }

  static float count(float count) {
    return Math.min(2.5f, log2(1 + count) / 2 - 1);
  }

  static float flag(boolean set) {
    return set ? 1 : 0;
  }

  /** Exact at powers of two and straight between them, which is all that an input needs. */
  static float log2(float number) {
    return (float) Float.floatToRawIntBits(number) / (1 << 23) - 127;
  }

  /** 0 for 0, 1 for 1, 2 for 2 and 3, 3 for 4 to 7, and so on. */
  static int bits(long number) {
    return Long.SIZE - Long.numberOfLeadingZeros(number);
  }
}
