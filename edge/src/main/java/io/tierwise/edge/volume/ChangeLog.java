package io.tierwise.edge.volume;

import io.tierwise.storage.engine.Plan;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.List;

/**
 * What has happened to pages since the last commit, in order. The commit takes the map's changes
 * from it, and after a failed flush it says where else each page's data is. One thread at a time.
 *
 * <p>A place is a tier and a slot in one int. At home the slot is zero.
 */
final class ChangeLog {
  enum Kind {
    /** The page's data was copied, or a copy of it was dropped. */
    MOVE,
    /** A client wrote the bytes from {@link #start} to {@link #end}. */
    WRITE,
    /** The page was put in a place without I/O, and no other place is known to have its data. */
    RESET,
    /** The bytes from {@link #start} to {@link #end}, whole pages, were punched at home. */
    PUNCH
  }

  private static final int SLOT_BITS = 29;
  private static final int LONGS = 3;
  private static final List<Kind> KINDS = List.of(Kind.values());

  // The third long of an event holds its start, its length, these flags and its kind.
  private static final int LENGTH_SHIFT = 24;
  private static final long WAS_DIRTY = 1L << 56;
  private static final long IS_DIRTY = 1L << 57;
  private static final int KIND_SHIFT = 58;

  private final LongArrayList events;

  ChangeLog() {
    this(new LongArrayList());
  }

  private ChangeLog(LongArrayList events) {
    this.events = events;
  }

  static int place(int tier, long slot, int home) {
    return tier << SLOT_BITS | (tier == home ? 0 : (int) slot);
  }

  static int tierOf(int place) {
    return place >>> SLOT_BITS;
  }

  static int slotOf(int place) {
    return place & ((1 << SLOT_BITS) - 1);
  }

  /**
   * Records a plan that was committed. A write covered the bytes from {@code from} to {@code to}.
   */
  void add(Plan plan, int home, long from, long to) {
    for (int step = 0; step < plan.size(); step++) {
      int before = place(plan.tier(step, false), plan.slot(step, false), home);
      int after = place(plan.tier(step, true), plan.slot(step, true), home);
      boolean written = plan.isWrite() && step < plan.requestPages();
      boolean dirty =
          tierOf(after) != home && !plan.mirrors(step) && (written || plan.wasDirty(step));
      long page = plan.page(step);
      if (written) {
        long start = Math.max(from, page * Device.PAGE);
        long length = Math.min(to, (page + 1) * Device.PAGE) - start;
        add(
            Kind.WRITE,
            page,
            before,
            plan.wasDirty(step),
            after,
            dirty,
            start % Device.PAGE | length << LENGTH_SHIFT);
      } else if (before != after || dirty != plan.wasDirty(step)) {
        add(Kind.MOVE, page, before, plan.wasDirty(step), after, dirty, 0);
      }
    }
  }

  void reset(long page, int before, boolean wasDirty, int after, boolean dirty) {
    add(Kind.RESET, page, before, wasDirty, after, dirty, 0);
  }

  void punch(long firstPage, int pages, int home) {
    int place = place(home, 0, home);
    add(
        Kind.PUNCH,
        firstPage,
        place,
        false,
        place,
        false,
        ((long) pages * Device.PAGE) << LENGTH_SHIFT);
  }

  int size() {
    return events.size() / LONGS;
  }

  ChangeLog copy() {
    return new ChangeLog(events.clone());
  }

  void dropFirst(int count) {
    events.removeElements(0, count * LONGS);
  }

  Kind kind(int event) {
    return KINDS.get((int) (detail(event) >>> KIND_SHIFT));
  }

  long page(int event) {
    return events.getLong(event * LONGS);
  }

  int place(int event, boolean after) {
    return (int) (events.getLong(event * LONGS + 1) >> (after ? 0 : Integer.SIZE));
  }

  boolean isDirty(int event, boolean after) {
    return (detail(event) & (after ? IS_DIRTY : WAS_DIRTY)) != 0;
  }

  long start(int event) {
    return page(event) * Device.PAGE + (detail(event) & ((1 << LENGTH_SHIFT) - 1));
  }

  long end(int event) {
    return start(event) + ((detail(event) & (WAS_DIRTY - 1)) >>> LENGTH_SHIFT);
  }

  private long detail(int event) {
    return events.getLong(event * LONGS + 2);
  }

  private void add(
      Kind kind, long page, int before, boolean wasDirty, int after, boolean dirty, long extent) {
    events.add(page);
    events.add((long) before << Integer.SIZE | Integer.toUnsignedLong(after));
    events.add(
        extent
            | (wasDirty ? WAS_DIRTY : 0)
            | (dirty ? IS_DIRTY : 0)
            | (long) KINDS.indexOf(kind) << KIND_SHIFT);
  }
}
