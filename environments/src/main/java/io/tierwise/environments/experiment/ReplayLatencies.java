package io.tierwise.environments.experiment;

import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.trace.format.Op;
import org.jspecify.annotations.Nullable;

/** The latencies of one replay. Those of flushes and discards count with those of requests. */
final class ReplayLatencies implements StorageHost.Replies {
  /** Those after the warm-up. */
  final Latencies all = new Latencies();

  final LearningCurve curve;
  private boolean measuring;
  private long index;
  private long requests;
  private long flushes;
  private double flushNanos;

  ReplayLatencies(long tracedRequests) {
    curve = new LearningCurve(tracedRequests);
  }

  /** Says how many of the trace's requests have been issued. */
  void reached(long issued) {
    index = issued;
  }

  void startMeasuring() {
    measuring = true;
  }

  boolean isMeasuring() {
    return measuring;
  }

  @Override
  public void replied(Op op, long latencyNanos) {
    curve.add(index, latencyNanos);
    if (measuring) {
      all.add(latencyNanos);
      requests += op.isTransfer() ? 1 : 0;
      flushes += op == Op.FLUSH ? 1 : 0;
      flushNanos += op == Op.FLUSH ? (double) latencyNanos : 0;
    }
  }

  long requests() {
    return requests;
  }

  long flushes() {
    return flushes;
  }

  @Nullable Double flushMeanUs() {
    return flushes == 0 ? null : flushNanos / (double) flushes / 1e3;
  }
}
