package io.tierwise.storage.sim;

import io.tierwise.storage.device.Caching;
import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.Op;
import java.util.List;

/** Runs the engine over modelled devices on a virtual clock. Used by one thread. */
public final class Simulator implements StorageHost {
  private final SimulatedSystem system;
  private final Schedule schedule;
  private final Replies keepLatency = (op, latencyNanos) -> this.latencyNanos = latencyNanos;
  private long latencyNanos;

  public Simulator(TierLayout layout, Caching caching, Timing timing, Policy policy) {
    system = new SimulatedSystem(layout, caching, timing, policy);
    boolean overlaps = system.engine.tiers().overlapsRequests();
    schedule =
        overlaps ? new ConcurrentSchedule(system, timing) : new SerialSchedule(system, timing);
  }

  @Override
  public void submit(TraceReader operation, Replies replies) {
    submit(
        operation.timeNanos(),
        operation.op(),
        operation.offset(),
        operation.size(),
        operation.serviceNanos(),
        replies);
  }

  /** The same for an operation that is given by its fields. */
  public void submit(
      long stampNanos, Op op, long offset, long bytes, long serviceNanos, Replies replies) {
    if (bytes > 0 || op == Op.FLUSH) {
      schedule.submit(stampNanos, op, offset, bytes, serviceNanos, replies);
    }
  }

  /** Serves a request for whole pages with this timestamp to its end, and returns its latency. */
  public long serve(long stampNanos, boolean write, long firstPage, int pages) {
    long pageBytes = system.parts.pageBytes();
    submit(
        stampNanos,
        write ? Op.WRITE : Op.READ,
        firstPage * pageBytes,
        pages * pageBytes,
        0,
        keepLatency);
    awaitReplies();
    return latencyNanos;
  }

  @Override
  public void awaitReplies() {
    schedule.awaitReplies();
  }

  @Override
  public long elapsedNanos() {
    return schedule.elapsedNanos();
  }

  @Override
  public Counters takeCounters() {
    return system.engine.takeCounters();
  }

  @Override
  public List<Long> takeBytesRead() {
    return system.devices.takeBytesRead();
  }

  /** Checks that the run left the engine consistent. */
  @Override
  public void close() {
    schedule.finish();
    system.engine.check();
  }

  public Engine engine() {
    return system.engine;
  }
}
