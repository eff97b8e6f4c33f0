package io.tierwise.edge.background;

import static java.util.Objects.requireNonNull;

import io.tierwise.edge.device.Backoff;
import io.tierwise.edge.serving.DeviceErrors;
import io.tierwise.edge.serving.PageScans;
import io.tierwise.edge.serving.SharedEngine;
import io.tierwise.edge.serving.TierDevices;
import io.tierwise.edge.serving.Transfer;
import io.tierwise.edge.serving.VolumeState;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.MoverPacing;
import io.tierwise.storage.engine.PinnedRanges;
import io.tierwise.storage.engine.Plan;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * Does the copying that no client waits for, one batch a step, within a bandwidth limit. First come
 * the moves that pins need, then the policy's moves and cleaning in turn, and last the refill of
 * stale slots. While clients are active it makes one device call at a time, in small batches.
 */
public final class BackgroundMoves {
  /** What {@link #step} returns when only a new request can bring more to do. */
  static final long UNTIL_REQUEST = Long.MAX_VALUE;

  private static final long SOON_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
  private static final long LATER_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
  private static final int BATCHES_PER_SECOND = 20;

  /** After a failure, a batch has only enough pages to find out whether the device is back. */
  private static final int TRIAL_PAGES = 8;

  private static final int SALVAGE_PAGES = 64;

  /** Pinned pages in a batch while clients are active, who may have to wait for all of it. */
  private static final int BUSY_PAGES = 16;

  /** Clients count as active for this long after a request. */
  private static final long BUSY_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** Where pages must end up, and the pass that moves them, begun at the engine's revision. */
  private record Target(PinnedRanges pins, int leaving, int revision, PinnedMoves pinned) {}

  private final SharedEngine engine;
  private final TierDevices devices;
  private final DeviceErrors errors;
  private final Transfer transfer;
  private final StalePages stale;
  private final Backoff backoff;
  private final int pageBytes;
  private final AtomicLongArray writtenDown;
  private volatile long limitBytesPerSecond = Long.MAX_VALUE;
  private volatile @Nullable Target target;
  private long allowedFromNanos;
  private long requests;
  private long busyUntilNanos;
  private boolean failing;
  private boolean movedLast;

  public BackgroundMoves(
      SharedEngine engine, TierDevices devices, StalePages stale, VolumeState state) {
    this.engine = engine;
    this.devices = devices;
    this.stale = stale;
    transfer = new Transfer(devices, state);
    errors = state.errors();
    backoff = new Backoff(engine::nowNanos);
    writtenDown = new AtomicLongArray(devices.home());
    pageBytes = devices.layout().pageBytes();
  }

  public void limit(long bytesPerSecond) {
    limitBytesPerSecond = bytesPerSecond;
  }

  /** How many of a tier's dirty pages it has cleaned or moved down since it was last asked. */
  long takeWrittenDown(int tier) {
    return writtenDown.getAndSet(tier, 0);
  }

  /** Sets the pins, and a tier that is to be emptied or {@link PinnedMoves#NO_TIER}. */
  public synchronized void pin(PinnedRanges pins, int leaving) {
    engine.close(leaving == PinnedMoves.NO_TIER ? 0 : 1 << leaving);
    PageScans.pin(engine, pins);
    engine.run(
        locked ->
            target =
                new Target(
                    pins, leaving, engine.revision(), new PinnedMoves(locked, pins, leaving)));
  }

  /** Whether every page that can be copied is where {@link #pin} wants it. */
  public boolean arePinsInPlace() {
    Target current = target;
    return current == null
        || (current.pinned().isFinished() && current.revision() == engine.revision());
  }

  /**
   * Runs one batch if there is one, and returns how long to wait before the next. One thread only.
   */
  public long step() {
    long startNanos = engine.nowNanos();
    long waitNanos = Math.max(allowedFromNanos - startNanos, backoff.leftNanos());
    if (waitNanos > 0) {
      return waitNanos;
    }
    if (requests != engine.requests()) {
      requests = engine.requests();
      busyUntilNanos = startNanos + BUSY_NANOS;
    }
    boolean busy = startNanos < busyUntilNanos;
    long limit = limitBytesPerSecond;
    int batchPages =
        (int) (Math.min(MoverPacing.BATCH_BYTES, limit / BATCHES_PER_SECOND) / pageBytes);
    int mostPages = Math.max(2, failing ? Math.min(TRIAL_PAGES, batchPages) : batchPages);
    Plan plan = transfer.plan;
    boolean sweeping = !arePinsInPlace();
    boolean planned =
        (sweeping
                && !isHomePaused()
                && engine.planMoves(
                    plan, busy ? Math.min(BUSY_PAGES, mostPages) : mostPages, pinned()))
            || (movedLast && planCleaning(startNanos, mostPages))
            || engine.planMoves(plan, mostPages, null)
            || planCleaning(startNanos, mostPages)
            || (!stale.isEmpty()
                && engine.planBackground(locked -> stale.plan(locked, plan, startNanos)));
    movedLast = planned && !plan.mirrors();
    if (!planned) {
      return sweeping ? SOON_NANOS : untilMore(startNanos);
    } else if (plan.size() > 0) {
      allowedFromNanos = startNanos + (long) ((double) execute(!busy) * 1e9 / (double) limit);
    }
    return 0;
  }

  /**
   * Sends home whatever can be read of the tier that is to be emptied, with no commit and no limit.
   * Nothing else may be using the volume.
   */
  public void salvage() throws IOException {
    Plan plan = transfer.plan;
    while (!arePinsInPlace()) {
      devices.all().forEach(device -> device.backoff.reset());
      PinnedMoves pinned = pinned();
      int faulty = engine.with(Engine::faultyPages);
      if (engine.planAlone(
              locked -> locked.planMoves(plan, engine.nowNanos(), SALVAGE_PAGES, pinned))
          && execute(false) < 0
          && faulty == engine.with(Engine::faultyPages)) {
        // No single page is at fault, so either home or the whole tier has failed.
        if (isHomePaused() || devices.get(requireNonNull(target).leaving()).answers()) {
          throw new IOException(errors.last());
        }
        return;
      }
    }
  }

  private boolean planCleaning(long nowNanos, int mostPages) {
    return engine.planBackground(locked -> locked.planCleaning(transfer.plan, nowNanos, mostPages));
  }

  /** Returns how many bytes it copied, or -1 if it failed. */
  private long execute(boolean atOnce) {
    long bytes;
    try {
      bytes = transfer.copyMoves(atOnce);
    } catch (IOException e) {
      // If the failing pages are known, the others can go on without a pause.
      if (transfer.failedSteps.isEmpty()) {
        backoff.failed();
        failing = true;
      }
      engine.cancel(transfer);
      errors.add(e);
      return -1;
    }
    Plan plan = transfer.plan;
    for (int step = 0; step < plan.size(); step++) {
      int from = plan.tier(step, false);
      if (from < devices.home()
          && plan.wasDirty(step)
          && (plan.mirrors(step) || plan.tier(step, true) > from)) {
        writtenDown.incrementAndGet(from);
      }
    }
    engine.commit(transfer, 0, engine.nowNanos(), 0, 0);
    if (bytes > 0) {
      failing = false;
      backoff.reset();
    }
    return bytes;
  }

  private PinnedMoves pinned() {
    PinnedMoves pinned =
        engine.with(
            locked -> {
              Target current = requireNonNull(target);
              if (current.revision() != engine.revision()) {
                current =
                    new Target(
                        current.pins(),
                        current.leaving(),
                        engine.revision(),
                        new PinnedMoves(locked, current.pins(), current.leaving()));
                target = current;
              }
              return current.pinned();
            });
    pinned.scan(engine);
    return pinned;
  }

  private boolean isHomePaused() {
    return devices.get(devices.home()).backoff.isPaused();
  }

  private long untilMore(long nowNanos) {
    if (devices.paused() != 0 || engine.pending.isFull() || !devices.isBegun()) {
      return LATER_NANOS;
    }
    long dueNanos =
        engine.with(
            locked -> Math.min(locked.nextIdleNanos(nowNanos), locked.nextCleaningNanos(nowNanos)));
    return dueNanos == Long.MAX_VALUE
        ? UNTIL_REQUEST
        : dueNanos > nowNanos ? dueNanos - nowNanos : SOON_NANOS;
  }
}
