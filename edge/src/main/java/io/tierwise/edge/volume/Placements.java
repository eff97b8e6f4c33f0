package io.tierwise.edge.volume;

import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Plan;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.Arrays;
import java.util.List;

/** Which page each slot of the faster tiers holds: the content of the stored map. */
final class Placements {
  /** Marks a page whose copy at home is current. Only an orderly stop stores it. */
  private static final long CLEAN = 1L << 62;

  private static final int SLOT_BITS = 29;

  /** One more than the page in each slot, tier after tier; zero for an empty slot. */
  private final long[] cells;

  private final int[] tierStart;

  Placements(List<Integer> slots) {
    tierStart = new int[slots.size() + 1];
    for (int tier = 0; tier < slots.size(); tier++) {
      tierStart[tier + 1] = Math.addExact(tierStart[tier], slots.get(tier));
    }
    cells = new long[tierStart[slots.size()]];
  }

  /** Appends a change as two longs: the page, and its place before and after. */
  static void describe(Plan plan, int step, int home, LongArrayList changes) {
    changes.add(plan.page(step));
    changes.add(place(plan, step, false, home) << Integer.SIZE | place(plan, step, true, home));
  }

  static int tierBefore(long places) {
    return (int) (places >>> (Integer.SIZE + SLOT_BITS));
  }

  static int slotBefore(long places) {
    return (int) (places >>> Integer.SIZE) & ((1 << SLOT_BITS) - 1);
  }

  /** Applying a series of changes a second time gives the same result. */
  void apply(long page, long places) {
    set(tierBefore(places), slotBefore(places), 0);
    set(tierBefore(places << Integer.SIZE), slotBefore(places << Integer.SIZE), page + 1);
  }

  void markClean(int tier, int slot) {
    cells[tierStart[tier] + slot] |= CLEAN;
  }

  void markAllDirty() {
    for (int cell = 0; cell < cells.length; cell++) {
      cells[cell] &= ~CLEAN;
    }
  }

  void forEach(Engine.Resident visitor) {
    for (int tier = 0; tier < tierStart.length - 1; tier++) {
      for (int cell = tierStart[tier]; cell < tierStart[tier + 1]; cell++) {
        if (cells[cell] != 0) {
          visitor.at(
              (cells[cell] & ~CLEAN) - 1, tier, cell - tierStart[tier], (cells[cell] & CLEAN) != 0);
        }
      }
    }
  }

  boolean isEmpty() {
    return Arrays.stream(cells).allMatch(cell -> cell == 0);
  }

  long[] cells() {
    return cells;
  }

  private void set(int tier, int slot, long value) {
    if (tier < tierStart.length - 1) {
      cells[tierStart[tier] + slot] = value;
    }
  }

  private static long place(Plan plan, int step, boolean after, int home) {
    int tier = plan.tier(step, after);
    return (long) tier << SLOT_BITS | (tier == home ? 0 : plan.slot(step, after));
  }
}
