package io.tierwise.edge.volume;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** The two threads of an open volume: one moves pages, and one commits so that slots come back. */
final class Background {
  /** Under steady load the mover looks this often, rather than being woken by every request. */
  private static final long SHORTEST_NAP_NANOS = 100_000;

  private static final long LONGEST_NAP_NANOS = 2_000_000;
  private static final long COMMIT_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private final SharedEngine engine;
  private final BackgroundMoves moves;
  private final Committer committer;
  private final Faults faults;
  private final Thread moveThread = new Thread(this::move, "tierwise-mover");
  private final Thread commitThread = new Thread(this::commit, "tierwise-committer");
  private volatile boolean stopping;
  private volatile boolean stirred;
  private volatile boolean asleep;

  Background(SharedEngine engine, BackgroundMoves moves, Committer committer, Faults faults) {
    this.engine = engine;
    this.moves = moves;
    this.committer = committer;
    this.faults = faults;
  }

  void start() {
    for (Thread thread : List.of(moveThread, commitThread)) {
      thread.setDaemon(true);
      thread.start();
    }
  }

  /** Says that there may be new work. Cheap enough to follow every request. */
  void stir() {
    if (!stirred) {
      stirred = true;
    }
    if (asleep) {
      LockSupport.unpark(moveThread);
    }
    if (engine.isShortOfSlots()) {
      LockSupport.unpark(commitThread);
    }
  }

  /** Waits for both threads to finish what they are doing. They are never interrupted. */
  void stop() {
    stopping = true;
    for (Thread thread : List.of(moveThread, commitThread)) {
      while (thread.isAlive()) {
        LockSupport.unpark(thread);
        LockSupport.parkNanos(SHORTEST_NAP_NANOS);
      }
    }
  }

  private void move() {
    long napNanos = SHORTEST_NAP_NANOS;
    while (!stopping) {
      boolean busy = stirred;
      stirred = false;
      long waitNanos = moves.step();
      if (waitNanos == 0) {
        napNanos = SHORTEST_NAP_NANOS;
        stir();
      } else if (busy || waitNanos != BackgroundMoves.UNTIL_REQUEST) {
        LockSupport.parkNanos(busy ? napNanos : Math.min(waitNanos, 10 * LONGEST_NAP_NANOS));
        napNanos = Math.min(LONGEST_NAP_NANOS, napNanos + napNanos / 8);
      } else {
        asleep = true;
        if (!stirred) {
          LockSupport.park();
        }
        asleep = false;
      }
    }
  }

  private void commit() {
    long dueNanos = System.nanoTime() + COMMIT_INTERVAL_NANOS;
    while (!stopping) {
      if (!engine.isShortOfSlots() && System.nanoTime() - dueNanos < 0) {
        LockSupport.parkNanos(dueNanos - System.nanoTime());
        continue;
      }
      dueNanos = System.nanoTime() + COMMIT_INTERVAL_NANOS;
      try {
        if (committer.hasChanges()) {
          committer.commit();
          stir();
        }
      } catch (IOException e) {
        faults.add(e);
        dueNanos = System.nanoTime() + RETRY_NANOS;
      }
    }
  }
}
