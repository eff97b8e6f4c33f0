package io.tierwise.storage.sim;

import java.util.PriorityQueue;

/** A virtual clock, and the activities that wait for a time on it. */
final class EventQueue {
  /** Something that goes on in steps, as a thread of a volume does. It has one step due at most. */
  abstract static class Activity {
    private long dueNanos;
    private long turn;
    private boolean queued;

    abstract void step();
  }

  private final PriorityQueue<Activity> queue =
      new PriorityQueue<>(
          (a, b) ->
              a.dueNanos != b.dueNanos
                  ? Long.compare(a.dueNanos, b.dueNanos)
                  : Long.compare(a.turn, b.turn));
  private long nowNanos;
  private long turns;

  long nowNanos() {
    return nowNanos;
  }

  /** Has an activity's next step run at this time, unless it is due sooner already. */
  void at(long dueNanos, Activity activity) {
    if (activity.queued) {
      if (activity.dueNanos <= dueNanos) {
        return;
      }
      queue.remove(activity);
    }
    activity.dueNanos = Math.max(nowNanos, dueNanos);
    activity.turn = turns++;
    activity.queued = true;
    queue.add(activity);
  }

  /** Runs the earliest step. There must be one. */
  void runNext() {
    Activity next = queue.remove();
    next.queued = false;
    nowNanos = next.dueNanos;
    next.step();
  }

  /** Runs every step that is due by this time, and moves the clock there unless it is past it. */
  void runUntil(long nanos) {
    while (!queue.isEmpty() && queue.element().dueNanos <= nanos) {
      runNext();
    }
    nowNanos = Math.max(nowNanos, nanos);
  }
}
