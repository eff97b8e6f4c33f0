package io.tierwise.storage.sim;

import io.tierwise.storage.engine.DeviceCalls;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.MoverPacing;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.engine.Route;

/** A volume's background thread, which carries out batches of moves one device call at a time. */
final class SimulatedMover extends EventQueue.Activity {
  /** About how long it takes to wake a thread, and how much too late a sleep ends. */
  static final long WAKE_NANOS = 60_000;

  private final SimulatedSystem system;
  private final EventQueue events;
  private final Runnable afterBatch;
  private final MoverPacing pacing = new MoverPacing();
  private final Plan plan = new Plan();
  private final Route route;
  private final int batchPages;
  private final int copyPages;

  private boolean copying;
  private boolean asleep = true;
  private boolean woken;
  private boolean movedLast;
  private long pagesSinceRequest;

  // The place in the batch: the first step that is not routed yet, and the route's next call.
  private int nextStep;
  private int nextCall;

  SimulatedMover(SimulatedSystem system, EventQueue events, Runnable afterBatch) {
    this.system = system;
    this.events = events;
    this.afterBatch = afterBatch;
    route = new Route(system.layout);
    batchPages = Math.max(2, MoverPacing.BATCH_BYTES / system.layout.pageBytes());
    copyPages = Math.max(1, Route.COPY_BYTES / system.layout.pageBytes());
  }

  boolean isCopying() {
    return copying;
  }

  void requestEnded() {
    pagesSinceRequest = 0;
    woken = true;
    if (system.migrates && !copying && (asleep || system.isIdeal)) {
      events.at(events.nowNanos() + (system.isIdeal ? 0 : WAKE_NANOS), this);
    }
  }

  @Override
  void step() {
    if (copying) {
      if (makeCall()) {
        return;
      }
      copying = false;
      long nowNanos = events.nowNanos();
      system.commit(plan, nowNanos, nowNanos, nowNanos);
      pacing.foundWork();
      woken = true;
      afterBatch.run();
    }
    if (plan()) {
      events.at(events.nowNanos() + system.workNanos(plan), this);
    }
  }

  /** Plans a batch, or else goes to sleep. Moves and cleaning take turns. */
  private boolean plan() {
    Engine engine = system.engine;
    long nowNanos = events.nowNanos();
    boolean busy = woken;
    woken = false;
    asleep = pagesSinceRequest >= system.limitPagesPerGap;
    if (asleep) {
      return false;
    }
    copying =
        (movedLast && engine.planCleaning(plan, nowNanos, batchPages))
            || engine.planMoves(plan, nowNanos, batchPages)
            || engine.planCleaning(plan, nowNanos, batchPages);
    movedLast = copying && !plan.mirrors();
    if (copying) {
      pagesSinceRequest += movedLast ? plan.size() : 0;
      nextStep = route.moves(plan, system.freeMoves ? plan.size() : 0, copyPages);
      nextCall = 0;
      return true;
    }
    long dueNanos = Math.min(engine.nextIdleNanos(nowNanos), engine.nextCleaningNanos(nowNanos));
    long pauseNanos = pacing.pauseNanos(busy, Math.max(1, dueNanos - nowNanos));
    asleep = pauseNanos == 0;
    if (!asleep || dueNanos != Long.MAX_VALUE) {
      events.at((asleep ? dueNanos : nowNanos + pauseNanos) + WAKE_NANOS, this);
    }
    return false;
  }

  /** Starts the batch's next call, or returns false if it has none left. */
  private boolean makeCall() {
    while (nextCall == route.reads().size() + route.writes().size()) {
      if (nextStep == plan.size()) {
        return false;
      }
      nextStep = route.moves(plan, nextStep, copyPages);
      nextCall = 0;
    }
    boolean write = nextCall >= route.reads().size();
    int call = nextCall++ - (write ? route.reads().size() : 0);
    DeviceCalls calls = write ? route.writes() : route.reads();
    events.at(system.devices.submit(calls, call, call + 1, write, events.nowNanos(), true), this);
    return true;
  }
}
