package io.tierwise.policies.guard;

import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;

/**
 * Cuts a host's traffic into {@link RequestSample}s, and measures its latency. One sample fills
 * while the one before is simulated. Only a policy's calls may use it.
 */
final class TrafficSampler {
  private static final long MAX_THINK_NANOS = 3_600_000_000_000L;

  private final Tiers tiers;
  private final int ratio;
  private RequestSample filling;
  private RequestSample spare;
  private boolean idle;
  private long idleFromNanos;
  private long flushes;
  private long measuredNanos;
  private long measured;
  private long offered;

  /** It samples one region in {@code ratio}. */
  TrafficSampler(Tiers tiers, int ratio) {
    this.tiers = tiers;
    this.ratio = ratio;
    filling = new RequestSample(ratio, tiers);
    spare = new RequestSample(ratio, tiers);
  }

  void arrived(Request request) {
    count();
    filling.arrived(request, tiers.nowNanos(), idleNanos(tiers.nowNanos()));
    idle = false;
  }

  void served(Request request, long latencyNanos) {
    filling.served(request, tiers.nowNanos());
    ended(latencyNanos);
  }

  /** Flushes are sampled at the same rate as requests. */
  void flushed(long latencyNanos) {
    long startNanos = tiers.nowNanos() - latencyNanos;
    count();
    if (flushes++ % ratio == 0) {
      filling.flushed(startNanos, tiers.nowNanos(), idleNanos(startNanos));
    }
    ended(latencyNanos);
  }

  void discarded(long firstPage, int pages, long latencyNanos) {
    long startNanos = tiers.nowNanos() - latencyNanos;
    count();
    filling.discarded(firstPage, pages, startNanos, tiers.nowNanos(), idleNanos(startNanos));
    ended(latencyNanos);
  }

  /** While it is, further traffic is left out. */
  boolean isFull() {
    return filling.isFull();
  }

  /** Returns the full sample, which is the caller's until its next call. */
  RequestSample take() {
    RequestSample full = filling;
    full.close(idleFromNanos);
    filling = spare;
    spare = full;
    filling.clear();
    return full;
  }

  /** The mean latency of all the host's operations since the last call. */
  double takeMeanNanos() {
    double meanNanos = (double) measuredNanos / (double) measured;
    measuredNanos = 0;
    measured = 0;
    return meanNanos;
  }

  /**
   * The size that the last sample would have had, if its regions had drawn just their share of the
   * traffic. Call it with each {@link #take}.
   */
  double takeFairSize() {
    double size = (double) offered / ratio;
    offered = 0;
    return size;
  }

  private void count() {
    offered += filling.isFull() ? 0 : 1;
  }

  private long idleNanos(long untilNanos) {
    return idle ? Math.max(0, Math.min(MAX_THINK_NANOS, untilNanos - idleFromNanos)) : 0;
  }

  private void ended(long latencyNanos) {
    idle = true;
    idleFromNanos = tiers.nowNanos();
    measuredNanos += latencyNanos;
    measured++;
  }
}
