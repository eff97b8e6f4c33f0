package io.tierwise.policies.mover;

import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;

/**
 * Stops prefetching for a sequential reader that it does not speed up, where it only adds a copy.
 *
 * <p>A client that has several large reads under way gets more from the slowest device than one
 * prefetch at a time could. For any other, no model knows how scattered the fast tier's free slots
 * are, so a {@link PrefetchTrial} measures it. Small reads can gain much where large ones gain
 * nothing, so each range of sizes has a trial of its own.
 */
public final class PrefetchGate {
  private static final int LARGE_BYTES = 128 << 10;

  /** A run counts as a stream from this length. */
  private static final int STREAM_BYTES = 1 << 20;

  /** Reads of under 32 KiB, of under 256 KiB, and larger ones. */
  private final PrefetchTrial[] trials = {
    new PrefetchTrial(), new PrefetchTrial(), new PrefetchTrial()
  };

  private final Tiers tiers;
  private long lastReplyNanos = Long.MIN_VALUE;

  /** The share of recent requests that arrived before an earlier one was answered. */
  private float overlappingShare;

  public PrefetchGate(Tiers tiers) {
    this.tiers = tiers;
  }

  /** Whether to prefetch for this read. */
  public boolean allows(Request read) {
    boolean outruns = overlappingShare > 0.5 && read.bytes() >= LARGE_BYTES;
    return !outruns && (!isStream(read) || trialOf(read).prefetches());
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
      trialOf(request)
          .add(
              request.bytes(),
              latencyNanos,
              tiers.sequentialReadNanos(tiers.home(), request.pages()));
    }
  }

  private PrefetchTrial trialOf(Request read) {
    return trials[read.bytes() < 32 << 10 ? 0 : read.bytes() < 256 << 10 ? 1 : 2];
  }

  private boolean isStream(Request read) {
    return read.runPages() > read.pages() && read.runPages() * tiers.pageBytes() >= STREAM_BYTES;
  }
}
