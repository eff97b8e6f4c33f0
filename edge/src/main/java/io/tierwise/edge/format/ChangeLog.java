package io.tierwise.edge.format;

import io.tierwise.edge.device.Device;
import io.tierwise.storage.engine.PageParts;
import io.tierwise.storage.engine.Plan;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.LongPredicate;

/**
 * What has happened to pages since the last commit, in order. The commit takes the map's changes
 * from it, and after a failed flush it says where else each page's data is. One thread at a time.
 *
 * <p>A place is a tier and a slot in one int. At home the slot is zero. A state is a place, the
 * {@link PageParts} that are held there and those that are dirty, in one long.
 */
public final class ChangeLog {
  public enum Kind {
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
  private static final int LONGS = 4;
  static final int EVENT_BYTES = LONGS * Long.BYTES;
  private static final List<Kind> KINDS = List.of(Kind.values());

  // An event is its page, its states before and after, and its start, length and kind.
  private static final int LENGTH_SHIFT = 24;
  private static final int KIND_SHIFT = 56;

  public final PageParts parts;
  private final LongArrayList events = new LongArrayList();

  public ChangeLog(PageParts parts) {
    this.parts = parts;
  }

  public static long state(int tier, int slot, int held, int dirty) {
    return state(tier << SLOT_BITS | slot, held, dirty);
  }

  public static long state(int place, int held, int dirty) {
    return (long) place << Integer.SIZE | (long) dirty << Short.SIZE | held;
  }

  public static long state(Plan plan, int step, boolean after, int home) {
    int tier = plan.tier(step, after);
    int slot = tier == home ? 0 : (int) plan.slot(step, after);
    return state(tier, slot, plan.held(step, after), plan.dirty(step, after));
  }

  public static long atHome(int home) {
    return state(home, 0, 0, 0);
  }

  public static int place(long state) {
    return (int) (state >> Integer.SIZE);
  }

  public static int held(long state) {
    return (char) state;
  }

  public static int dirty(long state) {
    return (char) (state >> Short.SIZE);
  }

  public static int tierOf(int place) {
    return place >>> SLOT_BITS;
  }

  public static int slotOf(int place) {
    return place & ((1 << SLOT_BITS) - 1);
  }

  /**
   * Records a plan that was committed. A write covered the bytes from {@code from} to {@code to}.
   */
  public void add(Plan plan, int home, long from, long to) {
    for (int step = 0; step < plan.size(); step++) {
      long before = state(plan, step, false, home);
      long after = state(plan, step, true, home);
      long page = plan.page(step);
      if (plan.writes(step)) {
        long start = Math.max(0, from - page * parts.pageBytes());
        long end = Math.min(parts.pageBytes(), to - page * parts.pageBytes());
        add(Kind.WRITE, page, before, after, start | (end - start) << LENGTH_SHIFT);
      } else if (before != after) {
        add(Kind.MOVE, page, before, after, 0);
      }
    }
  }

  public void reset(long page, long before, long after) {
    add(Kind.RESET, page, before, after, 0);
  }

  public void punch(long from, long to, int home) {
    add(
        Kind.PUNCH,
        from / parts.pageBytes(),
        atHome(home),
        atHome(home),
        (to - from) << LENGTH_SHIFT);
  }

  public int size() {
    return events.size() / LONGS;
  }

  /** Stores an event at a position of a buffer. */
  void write(int event, ByteBuffer into, int position) {
    for (int field = 0; field < LONGS; field++) {
      into.putLong(position + field * Long.BYTES, events.getLong(event * LONGS + field));
    }
  }

  /** Adds an event that was stored with {@link #write}. */
  void read(ByteBuffer from, int position) {
    for (int field = 0; field < LONGS; field++) {
      events.add(from.getLong(position + field * Long.BYTES));
    }
  }

  /** The events of some pages. */
  public ChangeLog select(LongPredicate pages) {
    ChangeLog selected = new ChangeLog(parts);
    for (int event = 0; event < size(); event++) {
      if (pages.test(page(event))) {
        selected.events.addElements(
            selected.events.size(), events.elements(), event * LONGS, LONGS);
      }
    }
    return selected;
  }

  /** Removes those of the first {@code count} events that are of these pages. */
  public void remove(int count, LongPredicate pages) {
    int kept = 0;
    for (int event = 0; event < count; event++) {
      if (!pages.test(page(event))) {
        System.arraycopy(
            events.elements(), event * LONGS, events.elements(), kept++ * LONGS, LONGS);
      }
    }
    events.removeElements(kept * LONGS, count * LONGS);
  }

  /** The parts that a client wrote in an event. */
  public int written(int event) {
    return kind(event) != Kind.WRITE
        ? 0
        : parts.touched(
            page(event), start(event) / Device.PAGE, (end(event) - 1) / Device.PAGE + 1);
  }

  public Kind kind(int event) {
    return KINDS.get((int) (detail(event) >>> KIND_SHIFT));
  }

  public long page(int event) {
    return events.getLong(event * LONGS);
  }

  public long before(int event) {
    return events.getLong(event * LONGS + 1);
  }

  public long after(int event) {
    return events.getLong(event * LONGS + 2);
  }

  public long start(int event) {
    return page(event) * parts.pageBytes() + (detail(event) & ((1 << LENGTH_SHIFT) - 1));
  }

  public long end(int event) {
    return start(event) + ((detail(event) & ((1L << KIND_SHIFT) - 1)) >>> LENGTH_SHIFT);
  }

  private long detail(int event) {
    return events.getLong(event * LONGS + 3);
  }

  private void add(Kind kind, long page, long before, long after, long extent) {
    events.add(page);
    events.add(before);
    events.add(after);
    events.add(extent | (long) KINDS.indexOf(kind) << KIND_SHIFT);
  }
}
