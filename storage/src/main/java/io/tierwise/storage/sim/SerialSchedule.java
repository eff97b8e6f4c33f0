package io.tierwise.storage.sim;

import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.engine.Route;
import io.tierwise.storage.sim.StorageHost.Replies;
import io.tierwise.storage.trace.format.Op;

/**
 * Works out each request whole before it looks at the next, as the papers' systems do. Moves run in
 * the gaps between requests, and hold their devices.
 */
final class SerialSchedule implements Schedule {
  private final SimulatedSystem system;
  private final Engine engine;
  private final ModelledDevices devices;
  private final Timing timing;
  private final Route route;
  private final Plan plan = new Plan();
  private final Plan moving = new Plan();

  private long movedPages;
  private long latestStampNanos;
  private long nowNanos;
  private long moverFreeNanos;
  private long lastReplyNanos;
  private boolean started;

  SerialSchedule(SimulatedSystem system, Timing timing) {
    this.system = system;
    this.timing = timing;
    engine = system.engine;
    devices = system.devices;
    route = new Route(system.layout);
  }

  @Override
  public void submit(
      long stampNanos, Op op, long offset, long bytes, long serviceNanos, Replies replies) {
    long arrivalNanos = timing == Timing.SIBYL ? moveBackToBack() : moveUntil(stampNanos);
    long latencyNanos =
        switch (op) {
          case FLUSH -> flush(arrivalNanos);
          case DISCARD -> discard(arrivalNanos, offset, bytes);
          default -> transfer(arrivalNanos, op, offset, bytes);
        };
    replies.replied(op, latencyNanos);
  }

  @Override
  public long elapsedNanos() {
    return lastReplyNanos;
  }

  /** Each of these three returns the latency. */
  private long transfer(long arrivalNanos, Op op, long offset, long bytes) {
    plan(arrivalNanos, op, offset, bytes);
    long evictedNanos = copyMoves(plan, arrivalNanos);
    long repliedNanos;
    long endNanos;
    if (plan.isPlain()) {
      repliedNanos = devices.readPlain(plan, evictedNanos);
      endNanos = repliedNanos;
    } else {
      route.request(plan);
      long readNanos = devices.submit(route.reads(), false, evictedNanos, false);
      // A read's writes are the pages that it promotes, which follow the reply.
      boolean promotes = !plan.isWrite();
      endNanos =
          promotes && system.freeMoves
              ? readNanos
              : devices.submit(route.writes(), true, readNanos, promotes);
      repliedNanos = promotes && timing != Timing.SIBYL ? readNanos : endNanos;
    }
    system.commit(plan, evictedNanos, repliedNanos, endNanos);
    reply(arrivalNanos, repliedNanos);
    return repliedNanos - (timing == Timing.SIBYL ? evictedNanos : arrivalNanos);
  }

  private long flush(long arrivalNanos) {
    long endNanos = arrivalNanos;
    system.flushWork.begin(false);
    while (system.flushWork.hasCalls()) {
      endNanos = system.flushWork.makeCall(endNanos);
    }
    engine.flushed(arrivalNanos, endNanos);
    reply(arrivalNanos, endNanos);
    return endNanos - arrivalNanos;
  }

  private long discard(long arrivalNanos, long offset, long bytes) {
    plan(arrivalNanos, Op.DISCARD, offset, bytes);
    long endNanos = devices.get(system.layout.home()).discard(arrivalNanos);
    system.commit(plan, endNanos, endNanos, endNanos);
    reply(arrivalNanos, endNanos);
    return endNanos - arrivalNanos;
  }

  private void plan(long arrivalNanos, Op op, long offset, long bytes) {
    if (!system.plan(plan, arrivalNanos, op, offset, bytes)) {
      throw new IllegalStateException("no other plan is under way, yet a page is busy");
    }
  }

  private void reply(long arrivalNanos, long repliedNanos) {
    nowNanos = timing == Timing.OPEN ? arrivalNanos : repliedNanos;
    lastReplyNanos = Math.max(lastReplyNanos, repliedNanos);
  }

  /**
   * Runs moves until an operation with this timestamp arrives, and returns that time. The policy is
   * never told when that is; its moves just stop starting then.
   */
  private long moveUntil(long stampNanos) {
    // An operation stamped before an earlier row arrives at once, and moves no later one.
    long arrivalNanos = nowNanos + (started ? Math.max(0, stampNanos - latestStampNanos) : 0);
    latestStampNanos = started ? Math.max(latestStampNanos, stampNanos) : stampNanos;
    started = true;
    long limitMovedPages = movedPages + system.limitPagesPerGap;
    long atNanos = Math.max(nowNanos, moverFreeNanos);
    while (system.migrates && atNanos <= arrivalNanos && movedPages < limitMovedPages) {
      atNanos =
          moveAt(atNanos)
              ? moverFreeNanos
              : Math.min(engine.nextIdleNanos(atNanos), engine.nextCleaningNanos(atNanos));
    }
    return arrivalNanos;
  }

  /** Runs moves until the policy has none, and returns that time. The devices are never idle. */
  private long moveBackToBack() {
    long limitMovedPages = movedPages + system.limitPagesPerGap;
    while (system.migrates && movedPages < limitMovedPages && moveAt(nowNanos)) {
      nowNanos = moverFreeNanos;
    }
    return nowNanos;
  }

  /** Carries out one batch of moves or cleanings, if there is one. */
  private boolean moveAt(long atNanos) {
    boolean moves = engine.planMoves(moving, atNanos, Engine.LIMIT_BATCH_PAGES);
    if (!moves && !engine.planCleaning(moving, atNanos, Engine.LIMIT_BATCH_PAGES)) {
      return false;
    }
    movedPages += moves ? moving.size() : 0;
    moverFreeNanos = copyMoves(moving, atNanos);
    system.commit(moving, moverFreeNanos, moverFreeNanos, moverFreeNanos);
    return true;
  }

  /** Reads a plan's moves or cleanings and then writes them. Returns when the last write ends. */
  private long copyMoves(Plan batch, long atNanos) {
    if (system.freeMoves || batch.size() == batch.requestPages()) {
      return atNanos;
    }
    boolean background = batch.requestPages() == 0;
    route.moves(batch, batch.requestPages(), Integer.MAX_VALUE);
    long readNanos = devices.submit(route.reads(), false, atNanos, background);
    return devices.submit(route.writes(), true, readNanos, background);
  }
}
