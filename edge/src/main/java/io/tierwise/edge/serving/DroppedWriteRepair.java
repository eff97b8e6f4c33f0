package io.tierwise.edge.serving;

import static java.util.Objects.requireNonNull;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.device.UnflushedWrites;
import io.tierwise.edge.format.ChangeLog;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.PageParts;
import it.unimi.dsi.fastutil.ints.Int2IntLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectSortedMap;
import java.util.Arrays;
import java.util.List;

/**
 * Corrects the map after a device may have dropped its unflushed writes. No slot that a page has
 * left since the last commit has been reused, so a page that was only moved goes back to a copy
 * that can be trusted, and is moved again later. Only what clients wrote can be lost.
 *
 * <p>It runs under the engine's lock while no plan is open, and does no I/O.
 */
final class DroppedWriteRepair {
  /** What happened to one page since the last commit. Its sets are of {@link PageParts}. */
  private static final class History {
    final long first;
    long state;
    int written;
    int lost;

    /** For each place, the parts whose current data was written there. The latest place is last. */
    final Int2IntLinkedOpenHashMap holders = new Int2IntLinkedOpenHashMap(2);

    History(long first) {
      this.first = first;
    }

    void replace(int set) {
      holders.replaceAll((place, given) -> given & ~set);
    }
  }

  private final Engine engine;
  private final ChangeLog log;
  private final List<TierDevice> devices;
  private final List<UnflushedWrites.Doubts> doubts;
  private final PageParts parts;
  private final int home;
  private final int atHome;
  private final Long2ObjectSortedMap<History> histories = new Long2ObjectAVLTreeMap<>();

  DroppedWriteRepair(Engine engine, ChangeLog log, List<TierDevice> devices) {
    this.engine = engine;
    this.log = log;
    this.devices = devices;
    doubts = devices.stream().map(device -> device.unflushed().takeDoubts()).toList();
    home = devices.size() - 1;
    atHome = ChangeLog.place(ChangeLog.atHome(home));
    parts = log.parts;
  }

  /**
   * Returns the bytes that clients wrote and that may be gone.
   *
   * @param writesThrough whether a write counts only if it is at home
   */
  ByteRanges run(boolean writesThrough) {
    int events = log.size();
    for (int event = 0; event < events; event++) {
      follow(event);
    }
    histories.forEach(
        (page, history) -> repair(page, history, writesThrough ? history.written : 0));
    for (int tier = 0; tier < home; tier++) {
      TierDevice device = devices.get(tier);
      doubts.get(tier).blocks().forEach((long block) -> device.markStale(parts.pageOf(block)));
    }
    ByteRanges lost = new ByteRanges();
    for (int event = 0; event < events; event++) {
      long start = log.start(event);
      long end = log.end(event);
      if (log.kind(event) == ChangeLog.Kind.PUNCH) {
        lost.addAll(doubts.get(home).punched().within(start, end));
        punched(event)
            .forEach((page, history) -> lost.addAll(lost(page, history).within(start, end)));
      } else if (log.kind(event) == ChangeLog.Kind.WRITE) {
        lost.remove(start, end);
        lost.addAll(
            lost(log.page(event), requireNonNull(histories.get(log.page(event))))
                .within(start, end));
      }
    }
    return lost;
  }

  private void follow(int event) {
    ChangeLog.Kind kind = log.kind(event);
    if (kind == ChangeLog.Kind.PUNCH) {
      for (History history : punched(event).values()) {
        history.replace(parts.all());
        history.written = parts.all();
        hold(history, ChangeLog.atHome(home));
      }
      return;
    }
    History history = histories.get(log.page(event));
    if (history == null) {
      history = new History(log.before(event));
      histories.put(log.page(event), history);
      hold(history, history.first);
    }
    if (kind == ChangeLog.Kind.RESET) {
      history.replace(parts.all());
    } else if (kind == ChangeLog.Kind.WRITE) {
      int touched = log.written(event);
      history.replace(touched);
      history.written |= touched;
    }
    int place = ChangeLog.place(log.after(event));
    if (place != atHome && place == ChangeLog.place(log.before(event))) {
      // A slot gives up parts when it is stale, and is then no longer marked as such.
      history.holders.put(place, history.holders.get(place) & ChangeLog.held(log.after(event)));
    }
    hold(history, log.after(event));
  }

  private void hold(History history, long state) {
    history.state = state;
    history.holders.mergeInt(
        atHome, parts.all() & ~ChangeLog.dirty(state), (one, other) -> one | other);
    history.holders.mergeInt(
        ChangeLog.place(state), ChangeLog.held(state), (one, other) -> one | other);
  }

  /** The parts in {@code needHome} count only if they are at home. */
  private void repair(long page, History history, int needHome) {
    int[] places = history.holders.keySet().toIntArray();
    if (Arrays.stream(places)
        .allMatch(place -> (history.holders.get(place) & doubted(page, place)) == 0)) {
      return;
    }
    int needed = parts.all() & ~trusted(page, history, atHome);
    int now = ChangeLog.place(history.state);
    if (needed == 0) {
      if (ChangeLog.dirty(history.state) != 0 && parts.count() > 1) {
        // A write that failed may have changed parts that the log knows as clean.
        devices.get(ChangeLog.tierOf(now)).markStale(ChangeLog.slotOf(now));
      }
      put(page, history, ChangeLog.state(now, ChangeLog.held(history.state), 0));
      return;
    }
    for (int index = places.length - 1; index >= 0 && (needed & needHome) == 0; index--) {
      if ((needed & ~trusted(page, history, places[index])) == 0) {
        put(page, history, ChangeLog.state(places[index], needed, needed));
        return;
      }
    }
    // No copy is complete. In the slot of the last commit, every sector is at least this page's.
    int first = ChangeLog.place(history.first);
    int kept = ChangeLog.dirty(history.first) == 0 ? 0 : ChangeLog.held(history.first) & needed;
    history.lost = needed & ~(kept & trusted(page, history, first) & ~needHome);
    put(page, history, ChangeLog.state(kept == 0 ? atHome : first, kept, kept));
  }

  private void put(long page, History history, long state) {
    int place = ChangeLog.place(state);
    engine.reassign(
        page,
        ChangeLog.tierOf(place),
        ChangeLog.slotOf(place),
        ChangeLog.held(state),
        ChangeLog.dirty(state));
    log.reset(page, history.state, state);
  }

  private int doubted(long page, int place) {
    long first = parts.firstBlock(place == atHome ? page : ChangeLog.slotOf(place));
    int doubted = 0;
    for (long block = first; block < first + parts.pageBlocks(); block++) {
      doubted |= doubts.get(ChangeLog.tierOf(place)).covers(block) ? parts.of(block) : 0;
    }
    return doubted;
  }

  private int trusted(long page, History history, int place) {
    boolean stale = devices.get(ChangeLog.tierOf(place)).isStale(ChangeLog.slotOf(place));
    return stale ? 0 : history.holders.get(place) & ~doubted(page, place);
  }

  private ByteRanges lost(long page, History history) {
    ByteRanges lost = new ByteRanges();
    lost.addParts(page, history.lost, parts);
    return lost;
  }

  private Long2ObjectSortedMap<History> punched(int event) {
    return histories.subMap(log.page(event), (log.end(event) - 1) / parts.pageBytes() + 1);
  }
}
