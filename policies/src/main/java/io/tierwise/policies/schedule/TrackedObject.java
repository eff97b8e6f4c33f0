package io.tierwise.policies.schedule;

import org.jspecify.annotations.Nullable;

/** An object's row in the switch's table. Accesses are counted by weight, one for a whole read. */
final class TrackedObject {
  final long id;
  final int blocks;
  final Heat heat;

  /** Its accesses so far, decayed at each of the table's rates. */
  final double[] decayed;

  int pool;
  long lastAccess;
  double total;

  /** How many of the total were writes, if the access records say so. */
  double written;

  /** Its accesses in the period under way, and those of them in the period's tail. */
  double openCount;

  double openTail;

  /** The same for the last whole period. */
  double count;

  double tail;

  /** The accesses per period that a {@link RunEdgeForecast} adds to those of its own past. */
  double runEdgeForecast;

  /** The lowest is evicted first. */
  double worth;

  /** Its place in its pool's {@link VictimHeap}. */
  int heapIndex;

  /** Its place in the {@link Migration} being planned, or -1. */
  int moveIndex = -1;

  private @Nullable AccessHistory history;

  TrackedObject(long id, int blocks, int pool, int samples, int rates) {
    this.id = id;
    this.blocks = blocks;
    this.pool = pool;
    heat = new Heat(samples);
    decayed = new double[rates];
  }

  /** Made at first use, since most kinds forecast nothing. */
  AccessHistory history() {
    if (history == null) {
      history = new AccessHistory();
    }
    return history;
  }

  TrackedObject copy(int samples) {
    TrackedObject copy = new TrackedObject(id, blocks, pool, samples, decayed.length);
    copy.heat.copyFrom(heat);
    System.arraycopy(decayed, 0, copy.decayed, 0, decayed.length);
    copy.lastAccess = lastAccess;
    copy.total = total;
    copy.written = written;
    copy.history = history == null ? null : new AccessHistory(history);
    copy.openCount = openCount;
    copy.openTail = openTail;
    copy.count = count;
    copy.tail = tail;
    copy.runEdgeForecast = runEdgeForecast;
    copy.worth = worth;
    return copy;
  }
}
