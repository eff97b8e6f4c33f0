package io.tierwise.policies.plus;

/**
 * The latest quiet spells of a device, from which the delay that a move would cause is estimated.
 */
final class Gaps {
  private static final int KEPT = 64;

  private final float[] gapsNanos = new float[KEPT];
  private long quietFromNanos;
  private int next;

  void used(long startNanos, long endNanos) {
    gapsNanos[next++ & (KEPT - 1)] = (float) Math.max(0, startNanos - quietFromNanos);
    quietFromNanos = Math.max(quietFromNanos, endNanos);
  }

  /**
   * How long the next request can expect to wait for a move that starts now and takes this long.
   * Each wait is weighted by one plus {@code tailPerNano} times its length.
   */
  float expectedWaitNanos(long nowNanos, float moveNanos, float tailPerNano) {
    float quietNanos = (float) Math.max(0, nowNanos - quietFromNanos);
    float waitNanos = 0;
    int longer = 0;
    for (float gap : gapsNanos) {
      if (gap >= quietNanos) {
        float wait = Math.max(0, quietNanos + moveNanos - gap);
        waitNanos += wait + wait * wait * tailPerNano;
        longer++;
      }
    }
    // A spell longer than any on record is taken to go on.
    return waitNanos / (longer + 1);
  }
}
