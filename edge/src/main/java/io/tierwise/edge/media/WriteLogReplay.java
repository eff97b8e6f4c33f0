package io.tierwise.edge.media;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.format.Cell;
import io.tierwise.edge.format.ChangeLog;
import io.tierwise.edge.format.FasterTier;
import io.tierwise.edge.format.WriteLog;
import io.tierwise.storage.engine.PageParts;
import it.unimi.dsi.fastutil.longs.Long2LongAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2LongSortedMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Applies the {@link WriteLog} of a killed daemon to the maps. It changes them only in memory. */
final class WriteLogReplay {
  private final WriteLog log;
  private final PageParts parts;
  private final ChangeLog events;

  WriteLogReplay(WriteLog log, PageParts parts) {
    this.log = log;
    this.parts = parts;
    events = log.events(parts);
  }

  /** Makes the logged writes durable. If a flush fails, they may be gone, and the log says so. */
  void flush(List<FasterTier> fasterTiers, TierDevice home) {
    try {
      if (events.size() > 0) {
        for (FasterTier faster : fasterTiers) {
          faster.device.flush();
        }
        home.flush();
      }
    } catch (IOException e) {
      LoggerFactory.getLogger(WriteLogReplay.class)
          .warn("The last unflushed writes count as lost: {}", e.getMessage());
      log.doubt();
    }
  }

  /**
   * Puts each page where its last write left it, and returns the lost ranges as they then are.
   *
   * @param tiers gives a faster tier by its number, or null if it is absent
   */
  ByteRanges apply(
      int fasterTiers, IntFunction<@Nullable FasterTier> tiers, ByteRanges storedLost) {
    ByteRanges lost = storedLost.copy();
    ByteRanges punched = new ByteRanges();
    Long2LongSortedMap states = new Long2LongAVLTreeMap();
    for (int event = 0; event < events.size(); event++) {
      long start = events.start(event);
      long end = events.end(event);
      if (log.isDoubted()) {
        lost.add(start, end);
        continue;
      }
      lost.remove(start, end);
      if (events.kind(event) == ChangeLog.Kind.PUNCH) {
        punched.add(start, end);
        states.subMap(events.page(event), (end - 1) / parts.pageBytes() + 1).clear();
      } else {
        states.put(events.page(event), events.after(event));
      }
    }
    LongSet written = new LongOpenHashSet(states.keySet());
    for (int tier = 0; tier < fasterTiers && !(written.isEmpty() && punched.isEmpty()); tier++) {
      Optional.ofNullable(tiers.apply(tier)).ifPresent(faster -> drop(faster, written, punched));
    }
    states.forEach(
        (page, state) -> {
          if (ChangeLog.dirty(state) != 0) {
            put(page, state, tiers.apply(ChangeLog.tierOf(ChangeLog.place(state))), lost);
          }
        });
    return lost;
  }

  private void drop(FasterTier faster, LongSet written, ByteRanges punched) {
    long[] cells = faster.map.cells();
    for (int slot = 0; slot < cells.length; slot++) {
      long start = Cell.page(cells[slot]) * parts.pageBytes();
      if (Cell.holdsPage(cells[slot])
          && (written.contains(Cell.page(cells[slot])) || punched.overlaps(start, start + 1))) {
        faster.map.set(slot, Cell.EMPTY);
      }
    }
  }

  /** Keeps only the dirty parts. Home has the others, and a recovery trusts no clean copy. */
  private void put(long page, long state, @Nullable FasterTier faster, ByteRanges lost) {
    int slot = ChangeLog.slotOf(ChangeLog.place(state));
    if (faster == null) {
      lost.addParts(page, ChangeLog.dirty(state), parts);
    } else if (faster.map.cells()[slot] != Cell.RETIRED) {
      faster.map.set(slot, Cell.of(page, parts.all() & ~ChangeLog.dirty(state), true));
      faster.device.markFresh(slot);
      faster.device.checksums().distrustUnlessLogged(slot);
    }
  }
}
