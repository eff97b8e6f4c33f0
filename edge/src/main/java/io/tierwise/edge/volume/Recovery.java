package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import io.tierwise.storage.input.BadInputException;
import it.unimi.dsi.fastutil.ints.IntArrays;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;

/** Settles what a crash left open in the maps. It changes them only in memory. */
final class Recovery {
  private Recovery() {}

  /**
   * With {@code distrustHome}, the faster tiers' pages win wherever their slots can be believed.
   */
  static void settle(List<Member> members, TierDevice home, long homePages, boolean distrustHome) {
    members.forEach(member -> comparePresumed(member, home));
    // A crash within a commit can leave a page in two slots. No flush of it was answered, so either
    // will do, but a clean one may be older than a dirty one.
    LongOpenHashSet seen = new LongOpenHashSet();
    for (boolean dirty : new boolean[] {true, false}) {
      for (Member member : members) {
        long[] cells = member.map.cells();
        for (int slot = 0; slot < cells.length; slot++) {
          if (!Cell.holdsPage(cells[slot]) || Cell.isDirty(cells[slot]) != dirty) {
            continue;
          }
          if (Cell.page(cells[slot]) >= homePages) {
            throw new BadInputException(
                member.device.name() + ": its page map is damaged; nothing was changed");
          } else if (!seen.add(Cell.page(cells[slot]))) {
            member.map.set(slot, Cell.EMPTY);
          } else if (distrustHome && !member.device.isStale(slot)) {
            member.map.set(slot, Cell.of(Cell.page(cells[slot]), true));
          }
        }
      }
    }
  }

  private static void comparePresumed(Member member, TierDevice home) {
    long[] cells = member.map.cells();
    int[] slots = member.map.presumedSlots();
    IntArrays.quickSort(slots, (one, other) -> Long.compare(cells[one], cells[other]));
    ByteBuffer here = BlockDevice.alignedBuffer(Device.PAGE);
    ByteBuffer atHome = BlockDevice.alignedBuffer(Device.PAGE);
    for (int slot : slots) {
      long page = Cell.page(cells[slot]);
      boolean same;
      try {
        member.device.load(slot, here.clear());
        home.load(page, atHome.clear());
        same = here.clear().equals(atHome.clear());
      } catch (IOException unknown) {
        same = false;
      }
      if (!same) {
        member.map.set(slot, Cell.of(page, true));
      }
    }
  }
}
