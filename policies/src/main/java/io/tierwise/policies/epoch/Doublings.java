package io.tierwise.policies.epoch;

import io.tierwise.storage.policy.Page;

/** The scale of counts and ages in the models' rows. */
final class Doublings {
  private Doublings() {}

  /** About log2(1 + value), in quarters, so that neighbouring pages mostly get equal rows. */
  static float of(long value) {
    long shifted = Math.min(value, 1L << 24) + 1;
    int whole = Long.SIZE - 1 - Long.numberOfLeadingZeros(shifted);
    return whole + ((shifted << 2 >> whole) - 4) / 4f;
  }

  static float ofAccesses(Page page) {
    return of((long) page.reads() + page.writes());
  }
}
