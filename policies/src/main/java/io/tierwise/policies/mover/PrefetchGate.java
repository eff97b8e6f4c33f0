package io.tierwise.policies.mover;

import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;

/**
 * Stops prefetching for a sequential reader that it does not speed up, where it only adds a copy.
 *
 * <p>A client that has several large reads under way gets more from the slowest device than one
 * prefetch at a time could. For any other, no model knows how scattered the fast tier's free slots
 * are, so it is measured. When a stream's reads are hardly quicker than home alone should be, they
 * go without prefetching for a trial, and the quicker way is then kept for a while.
 */
public final class PrefetchGate {
  private static final int LARGE_BYTES = 128 << 10;

  /** A run counts as a stream from this length. */
  private static final int STREAM_BYTES = 1 << 20;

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

  private final Tiers tiers;
  private long lastReplyNanos = Long.MIN_VALUE;

  /** The share of recent requests that arrived before an earlier one was answered. */
  private float overlappingShare;

  private State state = State.PREFETCHING;
  private int hold = FIRST_HOLD;
  private int trialsLeft;
  private double prefetchedNanosPerByte;

  // Sums over the current trial.
  private int reads;
  private long bytes;
  private double nanos;
  private double modelNanos;

  public PrefetchGate(Tiers tiers) {
    this.tiers = tiers;
  }

  /** Whether to prefetch for this read. */
  public boolean allows(Request read) {
    boolean outruns = overlappingShare > 0.5 && read.bytes() >= LARGE_BYTES;
    boolean prefetches = state == State.PREFETCHING || state == State.HOLDING_PREFETCH;
    return !outruns && (prefetches || !isStream(read));
  }

  /** Whether a fair share of recent requests has arrived while another was under way. */
  public boolean requestsOverlap() {
    return overlappingShare > 0.25;
  }

  public void served(Request request, long latencyNanos) {
    long nowNanos = tiers.nowNanos();
    overlappingShare += ((nowNanos - latencyNanos < lastReplyNanos ? 1 : 0) - overlappingShare) / 8;
    overlappingShare = overlappingShare < 1e-3f ? 0 : overlappingShare;
    lastReplyNanos = Math.max(lastReplyNanos, nowNanos);
    if (!request.isWrite() && isStream(request)) {
      addToTrial(request, latencyNanos);
    }
  }

  private void addToTrial(Request read, long latencyNanos) {
    boolean direct = state == State.TRYING_DIRECT;
    double homeNanos = tiers.sequentialReadNanos(tiers.home(), read.pages());
    if (direct && latencyNanos < homeNanos / 2) {
      // It found pages that were prefetched before the trial.
      return;
    }
    reads++;
    bytes += read.bytes();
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

  private boolean isStream(Request read) {
    return read.runPages() > read.pages() && read.runPages() * tiers.pageBytes() >= STREAM_BYTES;
  }
}
