package io.tierwise.storage.engine;

import io.tierwise.storage.policy.Page;
import java.nio.ByteBuffer;

/**
 * How the page map's pages were used, in 24 bytes for each of its {@link PageEntries}. Only
 * policies read it, so it is apart from what every request touches, and can be left out.
 */
final class PageHistories extends IntRecords {
  /** Two ints: reads, writes, the last request's length, and whether it wrote. */
  private static final int USES = 0;

  private static final int INTERVAL = 2;

  // Two clocks of 48 bits, which may wrap. Each is one ahead, so that zero means never.
  private static final int ACCESSED_LOW = 3;
  private static final int CLOCKS_HIGH = 4;
  private static final int MOVED_LOW = 5;
  private static final long CLOCK_MASK = (1L << 48) - 1;

  private static final int HALF = 0xffff;
  private static final int WROTE = 1;
  private static final int LENGTH_SHIFT = 1;
  private static final int MOST_LENGTH = (1 << 17) - 1;
  private static final int WRITES_SHIFT = 20;
  private static final int READS_SHIFT = 42;
  private static final int MOST_USES = (1 << 22) - 1;

  /** The uses, the interval, and the times since the last access and the last move. */
  static final int SAVED_BYTES = Long.BYTES + 3 * Integer.BYTES;

  private boolean kept = true;

  @Override
  int fields() {
    return 6;
  }

  /** If not, no entry has a history to read or add to. */
  boolean areKept() {
    return kept;
  }

  void stopKeeping() {
    kept = false;
  }

  /** Gives an entry an empty history. */
  void clear(int entry) {
    while (size() <= entry) {
      add();
    }
    for (int field = 0; field < fields(); field++) {
      set(entry, field, 0);
    }
  }

  void recordAccess(int entry, long clock, boolean write, int requestPages) {
    long age = age(entry, clock);
    if (age != Page.NEVER) {
      set(entry, INTERVAL, (int) Math.min(age, Integer.MAX_VALUE));
    }
    setAccessed(entry, clock);
    long reads = Math.min(MOST_USES, reads(entry) + (write ? 0 : 1));
    long writes = Math.min(MOST_USES, writes(entry) + (write ? 1 : 0));
    int rest = Math.min(MOST_LENGTH, requestPages) << LENGTH_SHIFT | (write ? WROTE : 0);
    setLong(entry, USES, reads << READS_SHIFT | writes << WRITES_SHIFT | rest);
  }

  void recordMove(int entry, long clock) {
    set(entry, MOVED_LOW, (int) (clock + 1));
    set(entry, CLOCKS_HIGH, high(clock) << Short.SIZE | (get(entry, CLOCKS_HIGH) & HALF));
  }

  boolean isEmpty(int entry) {
    return (get(entry, ACCESSED_LOW) | get(entry, CLOCKS_HIGH) | get(entry, MOVED_LOW)) == 0;
  }

  /** Writes an entry's history as it is at this time. A time that never was is written as -1. */
  void save(int entry, long clock, ByteBuffer into) {
    into.putLong(getLong(entry, USES)).putInt(interval(entry));
    into.putInt(saved(age(entry, clock))).putInt(saved(sinceMove(entry, clock)));
  }

  /** Reads what {@link #save} wrote, as of a time just before this clock began. */
  void restore(int entry, ByteBuffer from) {
    setLong(entry, USES, from.getLong());
    set(entry, INTERVAL, from.getInt());
    int age = from.getInt();
    int sinceMove = from.getInt();
    if (age >= 0) {
      setAccessed(entry, -2L - age);
    }
    if (sinceMove >= 0) {
      recordMove(entry, -2L - sinceMove);
    }
  }

  private static int saved(long time) {
    return time == Page.NEVER ? -1 : (int) Math.min(time, Integer.MAX_VALUE);
  }

  private void setAccessed(int entry, long clock) {
    set(entry, ACCESSED_LOW, (int) (clock + 1));
    set(entry, CLOCKS_HIGH, (get(entry, CLOCKS_HIGH) & ~HALF) | high(clock));
  }

  int reads(int entry) {
    return (int) (getLong(entry, USES) >>> READS_SHIFT);
  }

  int writes(int entry) {
    return (int) (getLong(entry, USES) >>> WRITES_SHIFT) & MOST_USES;
  }

  int lastRequestPages(int entry) {
    return get(entry, USES + 1) >>> LENGTH_SHIFT & MOST_LENGTH;
  }

  boolean lastWasWrite(int entry) {
    return (get(entry, USES + 1) & WROTE) != 0;
  }

  /** Zero if there is none. */
  int interval(int entry) {
    return get(entry, INTERVAL);
  }

  long age(int entry, long clock) {
    return since(get(entry, CLOCKS_HIGH) & HALF, get(entry, ACCESSED_LOW), clock);
  }

  long sinceMove(int entry, long clock) {
    return since(get(entry, CLOCKS_HIGH) >>> Short.SIZE, get(entry, MOVED_LOW), clock);
  }

  private static int high(long clock) {
    return (int) ((clock + 1) >> Integer.SIZE) & HALF;
  }

  private static long since(int high, int low, long clock) {
    return (high | low) == 0 ? Page.NEVER : (clock + 1 - join(high, low)) & CLOCK_MASK;
  }
}
