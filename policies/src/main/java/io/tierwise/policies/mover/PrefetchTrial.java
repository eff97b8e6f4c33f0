package io.tierwise.policies.mover;

/**
 * Finds out whether prefetching speeds up streams of reads of one size. When they are hardly
 * quicker than home alone should be, they go without prefetching for a trial, and the quicker way
 * is then kept for a while.
 */
final class PrefetchTrial {
  // A trial has at least so many bytes and reads. One without prefetching has only so many reads,
  // since each may cost a seek.
  private static final int TRIAL_BYTES = 2 << 20;
  private static final int TRIAL_READS = 16;

  /** Prefetching must bring the latency down to this share. */
  private static final double WORTHWHILE_SHARE = 0.9;

  // The winner is kept for this many times the length of a trial, which doubles each time.
  private static final int FIRST_HOLD = 16;
  private static final int LONGEST_HOLD = 256;

  private enum State {
    PREFETCHING,
    TRYING_DIRECT,
    HOLDING_DIRECT,
    HOLDING_PREFETCH
  }

  private State state = State.PREFETCHING;
  private int hold = FIRST_HOLD;
  private int trialsLeft;
  private double prefetchedNanosPerByte;

  // Sums over the current trial.
  private int reads;
  private long bytes;
  private double nanos;
  private double modelNanos;

  boolean prefetches() {
    return state == State.PREFETCHING || state == State.HOLDING_PREFETCH;
  }

  /** Takes a read of a stream, with the time that home alone should have taken over it. */
  void add(long readBytes, long latencyNanos, double homeNanos) {
    boolean direct = state == State.TRYING_DIRECT;
    if (direct && latencyNanos < homeNanos / 2) {
      // It found pages that were prefetched before the trial.
      return;
    }
    reads++;
    bytes += readBytes;
    nanos += (double) latencyNanos;
    modelNanos += homeNanos;
    if (reads >= TRIAL_READS && (direct || bytes >= TRIAL_BYTES)) {
      state = afterTrial();
      reads = 0;
      bytes = 0;
      nanos = 0;
      modelNanos = 0;
    }
  }

  private State afterTrial() {
    double nanosPerByte = nanos / (double) bytes;
    return switch (state) {
      case PREFETCHING -> {
        prefetchedNanosPerByte = nanosPerByte;
        yield nanos <= WORTHWHILE_SHARE * modelNanos ? state : State.TRYING_DIRECT;
      }
      case TRYING_DIRECT -> {
        trialsLeft = hold;
        hold = Math.min(LONGEST_HOLD, 2 * hold);
        yield prefetchedNanosPerByte <= WORTHWHILE_SHARE * nanosPerByte
            ? State.HOLDING_PREFETCH
            : State.HOLDING_DIRECT;
      }
      case HOLDING_DIRECT, HOLDING_PREFETCH -> --trialsLeft > 0 ? state : State.PREFETCHING;
    };
  }
}
