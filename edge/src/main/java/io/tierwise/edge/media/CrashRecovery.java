package io.tierwise.edge.media;

import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.format.Cell;
import io.tierwise.edge.format.FasterTier;
import io.tierwise.storage.input.BadInputException;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.ints.IntArrays;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import it.unimi.dsi.fastutil.longs.LongSets;
import java.io.IOException;
import java.util.List;

/** Resolves what a crash left undecided in the maps. It changes them only in memory. */
final class CrashRecovery {
  private CrashRecovery() {}

  /** Unless it {@code crashed}, no page is in two slots, and it only checks the pages' numbers. */
  static void settle(
      List<FasterTier> fasterTiers, TierDevice home, long homePages, boolean crashed) {
    fasterTiers.forEach(faster -> comparePresumed(faster, home));
    // A crash within a commit can leave a page in two slots. No flush of it was acknowledged, so
    // either is valid, but a clean one may be older than a dirty one. The dirty one is kept.
    LongSet repeated = crashed ? maybeRepeated(fasterTiers) : LongSets.emptySet();
    LongSet seen = new LongOpenHashSet();
    for (boolean dirty : new boolean[] {true, false}) {
      for (FasterTier faster : fasterTiers) {
        long[] cells = faster.map.cells();
        for (int slot = 0; slot < cells.length; slot++) {
          if (!Cell.holdsPage(cells[slot]) || Cell.isDirty(cells[slot]) != dirty) {
            continue;
          }
          if (Cell.page(cells[slot]) >= homePages) {
            throw new BadInputException(
                faster.device.name() + ": its page map is damaged; nothing was changed");
          } else if (repeated.contains(Cell.page(cells[slot]))
              && !seen.add(Cell.page(cells[slot]))) {
            faster.map.set(slot, Cell.EMPTY);
          }
        }
      }
    }
  }

  private static void comparePresumed(FasterTier faster, TierDevice home) {
    long[] cells = faster.map.cells();
    int[] slots = faster.map.presumedSlots();
    IntArrays.quickSort(slots, (one, other) -> Long.compare(cells[one], cells[other]));
    HomeComparison comparison = new HomeComparison(home);
    for (int slot : slots) {
      boolean same;
      try {
        same =
            comparison.isSame(
                faster.device, slot, Cell.page(cells[slot]), Cell.held(cells[slot], home.parts));
      } catch (IOException unknown) {
        same = false;
      }
      if (!same) {
        faster.map.set(slot, Cell.settled(cells[slot], true));
      }
    }
  }

  /**
   * The pages that may be in several slots: all that are, and a few in a hundred of the others,
   * whose hash some other page has too. That takes a tenth of the time of sorting them.
   */
  private static LongSet maybeRepeated(List<FasterTier> fasterTiers) {
    long slots = fasterTiers.stream().mapToLong(faster -> faster.map.cells().length).sum();
    long[] bits = new long[(int) Long.highestOneBit(slots / 2 + 1)];
    LongSet repeated = new LongOpenHashSet();
    for (FasterTier faster : fasterTiers) {
      for (long cell : faster.map.cells()) {
        long hash = HashCommon.mix(Cell.page(cell));
        int word = (int) (hash >>> 6) & (bits.length - 1);
        if (Cell.holdsPage(cell) && (bits[word] & 1L << hash) != 0) {
          repeated.add(Cell.page(cell));
        }
        bits[word] |= 1L << hash;
      }
    }
    return repeated;
  }
}
