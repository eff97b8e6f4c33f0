package io.tierwise.edge.volume;

import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Pins;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs the policy's moves and those that pins need, one batch a step, within a bandwidth limit. */
final class BackgroundMoves {
  /** What {@link #step} returns when only a new request can bring more to do. */
  static final long UNTIL_REQUEST = Long.MAX_VALUE;

  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
  private static final long SWEEP_RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
  private static final int BATCHES_PER_SECOND = 20;

  private final SharedEngine engine;
  private final Faults faults;
  private final Transfer transfer;
  private volatile long limitBytesPerSecond = Long.MAX_VALUE;
  private volatile @Nullable Sweep sweep;
  private long allowedFromNanos;

  BackgroundMoves(SharedEngine engine, TierDevices devices, Faults faults) {
    this.engine = engine;
    this.faults = faults;
    this.transfer = new Transfer(devices);
  }

  void limit(long bytesPerSecond) {
    limitBytesPerSecond = bytesPerSecond;
  }

  void pin(Pins pins) {
    engine.run(
        locked -> {
          locked.pin(pins);
          sweep = new Sweep(locked, pins);
        });
  }

  boolean arePinsInPlace() {
    Sweep current = sweep;
    return current == null || current.isFinished();
  }

  /**
   * Runs one batch if there is one, and returns how long to wait before the next. One thread only.
   */
  long step() {
    long startNanos = engine.nowNanos();
    if (startNanos < allowedFromNanos) {
      return allowedFromNanos - startNanos;
    }
    long limit = limitBytesPerSecond;
    int mostPages =
        (int)
            Math.max(
                2, Math.min(Engine.LIMIT_BATCH_PAGES, limit / BATCHES_PER_SECOND / Device.PAGE));
    boolean sweeping = !arePinsInPlace();
    if (!(sweeping && engine.planMoves(transfer.plan, mostPages, sweep))
        && !engine.planMoves(transfer.plan, mostPages, null)) {
      long idleNanos = engine.with(locked -> locked.nextIdleNanos(startNanos));
      return sweeping
          ? SWEEP_RETRY_NANOS
          : idleNanos == Long.MAX_VALUE ? UNTIL_REQUEST : idleNanos - startNanos;
    }
    try {
      long bytes = (long) transfer.copyMoves() * Device.PAGE;
      allowedFromNanos = startNanos + (long) (bytes * 1e9 / (double) limit);
    } catch (IOException | RuntimeException e) {
      engine.abort(transfer.plan);
      faults.add(e);
      allowedFromNanos = engine.nowNanos() + RETRY_NANOS;
      return RETRY_NANOS;
    }
    engine.commit(transfer.plan, startNanos);
    return 0;
  }
}
