package io.tierwise.edge.daemon;

import io.tierwise.edge.volume.VolumeStatus;
import java.util.concurrent.atomic.LongAdder;

/**
 * The number of clients' reads and writes, and the time that they and the flushes took. Safe from
 * any thread.
 */
final class RequestTimes {
  private final LongAdder requests = new LongAdder();
  private final LongAdder nanos = new LongAdder();

  void addRequest(long latencyNanos) {
    requests.increment();
    nanos.add(latencyNanos);
  }

  void addFlush(long latencyNanos) {
    nanos.add(latencyNanos);
  }

  TrafficCounts counts(VolumeStatus status) {
    return new TrafficCounts(System.nanoTime(), requests.sum(), nanos.sum() / 1e9, status);
  }
}
