package io.tierwise.edge.volume;

import io.tierwise.storage.engine.Engine;
import it.unimi.dsi.fastutil.ints.Int2LongMap;
import it.unimi.dsi.fastutil.ints.Int2LongOpenHashMap;
import java.util.ArrayList;
import java.util.List;

/** What a stretch of the log comes to for the map: the new cell of each slot that it touched. */
final class CellChanges {
  private final List<Member> members;
  private final List<Int2LongOpenHashMap> cells = new ArrayList<>();
  private boolean dirties;

  CellChanges(ChangeLog log, List<Member> members) {
    this.members = members;
    members.forEach(member -> cells.add(new Int2LongOpenHashMap(2)));
    for (int event = 0; event < log.size(); event++) {
      int before = log.place(event, false);
      int after = log.place(event, true);
      if (before != after || log.isDirty(event, false) != log.isDirty(event, true)) {
        leave(before);
        put(after, Cell.of(log.page(event), log.isDirty(event, true)));
      }
    }
    cells.forEach(ofTier -> ofTier.values().forEach((long cell) -> dirties |= Cell.isDirty(cell)));
  }

  /** Whether any page ends up dirty in a slot. */
  boolean dirties() {
    return dirties;
  }

  /** Whether a tier has changes, and they only mark clean pages as dirty where they are. */
  boolean onlyMarks(int tier) {
    long[] stored = members.get(tier).map.cells();
    for (Int2LongMap.Entry change : cells.get(tier).int2LongEntrySet()) {
      long before = stored[change.getIntKey()];
      if (Cell.isDirty(before) || change.getLongValue() != (before | Cell.DIRTY)) {
        return false;
      }
    }
    return !cells.get(tier).isEmpty();
  }

  /** Whether the changes are on several tiers, between which pages may have moved. */
  boolean spansTiers() {
    return cells.stream().filter(ofTier -> !ofTier.isEmpty()).count() > 1;
  }

  /** Sets the cells in the tiers' maps. Without {@code all}, slots that dirty pages left stay. */
  void apply(boolean all) {
    for (int tier = 0; tier < members.size(); tier++) {
      TierMap map = members.get(tier).map;
      for (Int2LongMap.Entry change : cells.get(tier).int2LongEntrySet()) {
        if (all
            || Cell.holdsPage(change.getLongValue())
            || !Cell.isDirty(map.cells()[change.getIntKey()])) {
          map.set(change.getIntKey(), change.getLongValue());
        }
      }
    }
  }

  /** Gives the engine back the slots that were left. */
  void release(Engine engine) {
    for (int tier = 0; tier < members.size(); tier++) {
      for (Int2LongMap.Entry change : cells.get(tier).int2LongEntrySet()) {
        if (change.getLongValue() == Cell.RETIRED) {
          engine.retire(tier, change.getIntKey());
        } else if (change.getLongValue() == Cell.EMPTY) {
          engine.recycle(tier, change.getIntKey());
        }
      }
    }
  }

  private void leave(int place) {
    int tier = ChangeLog.tierOf(place);
    boolean bad = tier < members.size() && members.get(tier).device.isBad(ChangeLog.slotOf(place));
    put(place, bad ? Cell.RETIRED : Cell.EMPTY);
  }

  private void put(int place, long cell) {
    if (ChangeLog.tierOf(place) < members.size()) {
      cells.get(ChangeLog.tierOf(place)).put(ChangeLog.slotOf(place), cell);
    }
  }
}
