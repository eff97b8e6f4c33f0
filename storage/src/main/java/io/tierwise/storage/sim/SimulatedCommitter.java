package io.tierwise.storage.sim;

import io.tierwise.storage.engine.TierLayout;
import java.util.ArrayDeque;

/**
 * Runs commits one at a time, as a volume does: one for each flush of a client, and one in the
 * background when changes have waited long or half of the spare slots are used up.
 */
final class SimulatedCommitter extends EventQueue.Activity {
  private final FlushWork work;
  private final EventQueue events;
  private final int slotsForACommit;

  /** What to run as each commit ends. The first is under way. */
  private final ArrayDeque<Runnable> waiting = new ArrayDeque<>();

  private final Background background = new Background();

  SimulatedCommitter(SimulatedSystem system, EventQueue events) {
    this.events = events;
    work = system.flushWork;
    long slots = Math.min(Integer.MAX_VALUE, system.layout.fasterPages());
    slotsForACommit = TierLayout.spareSlots((int) slots) / 2;
  }

  /** Says that a plan was committed, which may make a background commit due. */
  void changed() {
    if (!background.underWay && !work.isEmpty()) {
      boolean needsRoom = work.slotsLeft() >= slotsForACommit;
      events.at(events.nowNanos() + (needsRoom ? 0 : TierLayout.COMMIT_INTERVAL_NANOS), background);
    }
  }

  void flush(Runnable whenDone) {
    waiting.add(whenDone);
    if (waiting.size() == 1) {
      beginNext();
    }
  }

  @Override
  void step() {
    if (work.hasCalls()) {
      events.at(work.makeCall(events.nowNanos()), this);
      return;
    }
    Runnable done = waiting.remove();
    if (!waiting.isEmpty()) {
      beginNext();
    }
    done.run();
  }

  private void beginNext() {
    work.begin(background.equals(waiting.element()));
    events.at(events.nowNanos(), this);
  }

  /** It flushes home before it takes its turn, so that no client's flush waits for that. */
  private final class Background extends EventQueue.Activity implements Runnable {
    boolean underWay;

    @Override
    void step() {
      if (underWay) {
        flush(this);
      } else {
        underWay = true;
        events.at(work.flushHome(events.nowNanos()), this);
      }
    }

    @Override
    public void run() {
      underWay = false;
    }
  }
}
