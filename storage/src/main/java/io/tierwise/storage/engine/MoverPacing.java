package io.tierwise.storage.engine;

/**
 * When a volume's mover looks for work again, for the volume and the simulator alike. Under steady
 * load it polls, ever more slowly while it finds nothing, since waking it would cost each request a
 * system call. Used by one thread.
 */
public final class MoverPacing {
  public static final long SHORTEST_POLL_NANOS = 100_000;
  public static final long LONGEST_POLL_NANOS = 2_000_000;

  /** The most bytes in one batch of moves. */
  public static final int BATCH_BYTES = 4 << 20;

  /** Work that is due later than this is not polled for. */
  private static final long SOON_NANOS = 100_000_000;

  private long pollNanos = SHORTEST_POLL_NANOS;

  public void foundWork() {
    pollNanos = SHORTEST_POLL_NANOS;
  }

  /**
   * How long to pause after finding no work, or zero to sleep until a request ends or work is due.
   *
   * @param busy whether a request or a move has ended since the last look
   * @param waitNanos how long it is until work is due
   */
  public long pauseNanos(boolean busy, long waitNanos) {
    if (!busy && waitNanos > SOON_NANOS) {
      return 0;
    }
    long pauseNanos = busy ? pollNanos : Math.min(waitNanos, 10 * LONGEST_POLL_NANOS);
    pollNanos = Math.min(LONGEST_POLL_NANOS, pollNanos + pollNanos / 8);
    return pauseNanos;
  }
}
