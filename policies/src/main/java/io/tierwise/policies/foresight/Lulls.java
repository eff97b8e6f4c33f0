package io.tierwise.policies.foresight;

/**
 * How long a device has lately been left alone after each kind of request, from which the delay
 * that a move would cause is estimated.
 */
final class Lulls {
  private static final int KEPT = 32;
  private static final int KINDS = 4;

  private final float[][] nanos = new float[2 * KINDS][KEPT];
  private final int[] next = new int[2 * KINDS];
  private final float shortNanos;
  private long quietFromNanos;
  private int row;

  /**
   * @param shortNanos a lull below this is part of a burst, which is likely to go on
   */
  Lulls(float shortNanos) {
    this.shortNanos = shortNanos;
  }

  long quietNanos(long nowNanos) {
    return Math.max(0, nowNanos - quietFromNanos);
  }

  void used(long startNanos, long endNanos, int kind) {
    float lull = (float) Math.max(0, startNanos - quietFromNanos);
    nanos[row][next[row]++ & (KEPT - 1)] = lull;
    row = 2 * kind + (lull < shortNanos ? 0 : 1);
    quietFromNanos = Math.max(quietFromNanos, endNanos);
  }

  /**
   * How long the next request can expect to wait for a move that starts now and takes this long.
   * Each wait is weighted by one plus {@code tailPerNano} times its length.
   */
  float waitNanos(long nowNanos, float moveNanos, float tailPerNano) {
    float quietNanos = (float) quietNanos(nowNanos);
    float sum = 0;
    float longer = 0;
    for (float lull : nanos[row]) {
      if (lull >= quietNanos) {
        float wait = Math.max(0, quietNanos + moveNanos - lull);
        sum += wait + wait * wait * tailPerNano;
        longer++;
      }
    }
    // Beyond the record, a lull is taken to go on for as long again.
    float wait = Math.max(0, moveNanos - quietNanos);
    return (sum + 0.5f * (wait + wait * wait * tailPerNano)) / (longer + 0.5f);
  }
}
