package io.tierwise.storage.sim;

import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.engine.Route;
import io.tierwise.storage.sim.StorageHost.Replies;
import io.tierwise.storage.trace.format.Op;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Runs operations, moves and commits side by side, as a volume's threads do. Each makes its device
 * calls at their own time, and a request waits while another plan holds one of its pages.
 */
final class ConcurrentSchedule implements Schedule {
  /** What an operation does when its last device calls have ended. */
  private enum Phase {
    PLAN,
    READ_VICTIMS,
    WRITE_VICTIMS,
    READ,
    WRITE,
    VERIFY_DISCARD,
    COMMIT
  }

  private final SimulatedSystem system;
  private final ModelledDevices devices;
  private final EventQueue events = new EventQueue();
  private final Arrivals arrivals;
  private final SimulatedMover mover;
  private final SimulatedCommitter committer;
  private final ArrayDeque<Operation> spare = new ArrayDeque<>();

  /** Operations that must try again when a plan ends. */
  private final ArrayDeque<Operation> blocked = new ArrayDeque<>();

  /** Writes that were answered before their read of home, oldest first. */
  private final ArrayDeque<Operation> behind = new ArrayDeque<>();

  /** Numbers the arrivals and the early replies, in their order. */
  private long turns;

  private int unfinished;

  ConcurrentSchedule(SimulatedSystem system, Timing timing) {
    this.system = system;
    devices = system.devices;
    arrivals = new Arrivals(timing, Long.MAX_VALUE, events::runNext);
    mover = new SimulatedMover(system, events, this::planEnded);
    committer = new SimulatedCommitter(system, events);
  }

  @Override
  public void submit(
      long stampNanos, Op op, long offset, long bytes, long serviceNanos, Replies replies) {
    int ticket = arrivals.next(stampNanos, serviceNanos);
    events.runUntil(arrivals.arrivalNanos());
    // An ideal policy counts on seeing the requests in their order.
    while (system.isIdeal && mover.isCopying()) {
      events.runNext();
    }
    Operation next = spare.isEmpty() ? new Operation() : spare.pop();
    next.start(ticket, op, offset, bytes, replies);
  }

  @Override
  public void awaitReplies() {
    while (unfinished > 0) {
      events.runNext();
    }
  }

  @Override
  public void finish() {
    awaitReplies();
    while (mover.isCopying()) {
      events.runNext();
    }
  }

  @Override
  public long elapsedNanos() {
    return arrivals.lastReplyNanos();
  }

  private void planEnded() {
    while (!blocked.isEmpty()) {
      events.at(events.nowNanos(), blocked.remove());
    }
    if (system.isVolume) {
      committer.changed();
    }
  }

  /** One read, write, flush or discard. It is reused. */
  private final class Operation extends EventQueue.Activity {
    private final Plan plan = new Plan();
    private final Route route = new Route(system.layout);
    private final Runnable flushed = this::flushed;
    private Phase phase = Phase.PLAN;
    private Op op = Op.READ;
    private @Nullable Replies unanswered;
    private int ticket;
    private long number;
    private long offset;
    private long bytes;
    private long arrivalNanos;
    private long evictedNanos;
    private long readNanos;

    void start(int newTicket, Op newOp, long newOffset, long newBytes, Replies replies) {
      ticket = newTicket;
      op = newOp;
      offset = newOffset;
      bytes = newBytes;
      unanswered = replies;
      number = turns++;
      arrivalNanos = arrivals.arrivalNanos();
      unfinished++;
      goOn(Phase.PLAN, events.nowNanos());
    }

    @Override
    void step() {
      long nowNanos = events.nowNanos();
      switch (phase) {
        case PLAN -> plan(nowNanos);
        case READ_VICTIMS -> {
          route.moves(plan, plan.requestPages(), Integer.MAX_VALUE);
          goOn(Phase.WRITE_VICTIMS, devices.submit(route.reads(), false, nowNanos, false));
        }
        case WRITE_VICTIMS ->
            goOn(Phase.READ, devices.submit(route.writes(), true, nowNanos, false));
        case READ -> read(nowNanos);
        case WRITE -> write(nowNanos);
        case VERIFY_DISCARD ->
            goOn(Phase.COMMIT, devices.submit(route.discard(plan), false, nowNanos, false));
        case COMMIT -> commit(nowNanos);
      }
    }

    private void plan(long nowNanos) {
      if (op == Op.FLUSH && !followsWriteBehind()) {
        committer.flush(flushed);
        return;
      } else if (op == Op.FLUSH || !system.plan(plan, arrivalNanos, op, offset, bytes)) {
        blocked.add(this);
        return;
      } else if (system.isIdeal) {
        system.commit(plan, nowNanos, nowNanos, nowNanos);
        mover.requestEnded();
      }
      if (op == Op.WRITE
          && system.isVolume
          && behind.size() < Route.LIMIT_WRITES_BEHIND
          && route().mayWriteBehind()) {
        behind.add(this);
        number = turns++;
        // Copying it to memory and waking a thread takes about as long as a write to flash.
        reply(nowNanos + Math.round(system.layout.devices().get(0).sequentialNanos(true, bytes)));
      }
      if (op == Op.DISCARD) {
        goOn(
            system.isVolume ? Phase.VERIFY_DISCARD : Phase.COMMIT,
            devices.get(system.layout.home()).discard(nowNanos));
      } else {
        boolean evicts = plan.size() > plan.requestPages() && !system.freeMoves;
        goOn(evicts ? Phase.READ_VICTIMS : Phase.READ, nowNanos + system.workNanos(plan));
      }
    }

    private boolean followsWriteBehind() {
      return !behind.isEmpty() && behind.element().number < number;
    }

    private void read(long nowNanos) {
      evictedNanos = nowNanos;
      goOn(Phase.WRITE, devices.submit(route().reads(), false, nowNanos, false));
    }

    private Route route() {
      // The papers' systems write whole pages, wherever in them a request starts.
      int blockBytes = system.isVolume ? system.parts.blockBytes() : 1;
      route.request(plan, offset % blockBytes != 0, (offset + bytes) % blockBytes != 0);
      return route;
    }

    /** A read's writes are the pages that it promotes, which follow the reply. */
    private void write(long nowNanos) {
      readNanos = nowNanos;
      boolean promotes = op == Op.READ;
      long endNanos =
          promotes && system.freeMoves
              ? nowNanos
              : devices.submit(route.writes(), true, nowNanos, promotes);
      if (promotes) {
        // A volume makes quick ones itself, and wakes a thread for others.
        reply(
            system.isVolume ? Math.min(endNanos, nowNanos + SimulatedMover.WAKE_NANOS) : nowNanos);
      }
      goOn(Phase.COMMIT, endNanos);
    }

    private void commit(long nowNanos) {
      if (!system.isIdeal) {
        system.commit(plan, evictedNanos, op == Op.READ ? readNanos : nowNanos, nowNanos);
      }
      behind.remove(this);
      planEnded();
      end();
    }

    private void flushed() {
      system.engine.flushed(arrivalNanos, events.nowNanos());
      end();
    }

    private void end() {
      reply(events.nowNanos());
      mover.requestEnded();
      unfinished--;
      spare.push(this);
    }

    private void reply(long atNanos) {
      if (unanswered != null) {
        arrivals.replied(ticket, atNanos);
        unanswered.replied(op, atNanos - arrivalNanos);
        unanswered = null;
      }
    }

    private void goOn(Phase next, long atNanos) {
      phase = next;
      if (atNanos > events.nowNanos()) {
        events.at(atNanos, this);
      } else {
        step();
      }
    }
  }
}
