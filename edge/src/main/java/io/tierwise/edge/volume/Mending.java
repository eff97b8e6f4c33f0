package io.tierwise.edge.volume;

import static java.util.Objects.requireNonNull;

import io.tierwise.storage.engine.Engine;
import it.unimi.dsi.fastutil.longs.Long2ObjectAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectSortedMap;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Puts the map right after a device may have dropped its unflushed writes. No slot that a page has
 * left since the last commit has been used again, so a page that was only moved goes back to a copy
 * that can be trusted, and is moved again later. Only what clients wrote can be lost.
 *
 * <p>It runs under the engine's lock, while no plan is unfinished, and does no I/O.
 */
final class Mending {
  /** One page since the last commit. */
  private static final class History {
    final int firstPlace;
    final boolean firstDirty;
    int place;
    boolean dirty;
    boolean written;
    boolean lost;

    /** The places that were given its present data, oldest first. */
    int[] holders = {};

    History(int firstPlace, boolean firstDirty) {
      this.firstPlace = firstPlace;
      this.firstDirty = firstDirty;
    }
  }

  private final Engine engine;
  private final ChangeLog log;
  private final List<TierDevice> devices;
  private final List<Unflushed.Doubts> doubts;
  private final int home;
  private final int atHome;
  private final Long2ObjectSortedMap<History> histories = new Long2ObjectAVLTreeMap<>();

  Mending(Engine engine, ChangeLog log, List<TierDevice> devices) {
    this.engine = engine;
    this.log = log;
    this.devices = devices;
    doubts = devices.stream().map(device -> device.unflushed().takeDoubts()).toList();
    home = devices.size() - 1;
    atHome = ChangeLog.place(home, 0, home);
  }

  /**
   * Returns the bytes that clients wrote and that may be gone.
   *
   * @param writesThrough whether a write counts only if it is at home
   */
  ByteRanges run(boolean writesThrough) {
    for (int tier = 0; tier < home; tier++) {
      TierDevice device = devices.get(tier);
      doubts.get(tier).blocks().forEach((long slot) -> device.markStale(slot, 1));
    }
    int events = log.size();
    for (int event = 0; event < events; event++) {
      follow(event);
    }
    histories.forEach((page, history) -> mend(page, history, writesThrough && history.written));
    ByteRanges lost = new ByteRanges();
    for (int event = 0; event < events; event++) {
      if (log.kind(event) == ChangeLog.Kind.PUNCH) {
        lost.addAll(doubts.get(home).punched().within(log.start(event), log.end(event)));
        punched(event)
            .forEach(
                (page, history) -> {
                  if (history.lost) {
                    lost.addPage(page);
                  }
                });
      } else if (log.kind(event) == ChangeLog.Kind.WRITE
          && requireNonNull(histories.get(log.page(event))).lost) {
        lost.add(log.start(event), log.end(event));
      } else if (log.kind(event) == ChangeLog.Kind.WRITE) {
        lost.remove(log.start(event), log.end(event));
      }
    }
    return lost;
  }

  private void follow(int event) {
    if (log.kind(event) == ChangeLog.Kind.PUNCH) {
      for (History history : punched(event).values()) {
        history.holders = new int[] {atHome};
        history.written = true;
      }
      return;
    }
    History history = histories.get(log.page(event));
    if (history == null) {
      history = new History(log.place(event, false), log.isDirty(event, false));
      histories.put(log.page(event), history);
      hold(history, history.firstPlace, history.firstDirty);
    }
    if (log.kind(event) != ChangeLog.Kind.MOVE) {
      history.holders = new int[0];
    }
    history.written |= log.kind(event) == ChangeLog.Kind.WRITE;
    hold(history, log.place(event, true), log.isDirty(event, true));
  }

  private void hold(History history, int place, boolean dirty) {
    history.place = place;
    history.dirty = dirty;
    IntStream added = dirty ? IntStream.of(place) : IntStream.of(atHome, place);
    history.holders = IntStream.concat(Arrays.stream(history.holders), added).distinct().toArray();
  }

  private void mend(long page, History history, boolean needsHome) {
    if (Arrays.stream(history.holders).noneMatch(place -> isDoubted(page, place))) {
      return;
    }
    int[] trusted =
        Arrays.stream(history.holders).filter(place -> isTrusted(page, place)).toArray();
    if (Arrays.stream(trusted).anyMatch(place -> place == atHome)) {
      put(page, history, history.place, false);
    } else if (trusted.length > 0 && !needsHome) {
      put(page, history, trusted[trusted.length - 1], true);
    } else {
      // Where the last commit has it, every sector is of this page, whether old or new.
      history.lost = true;
      put(page, history, history.firstDirty ? history.firstPlace : atHome, history.firstDirty);
    }
  }

  private void put(long page, History history, int place, boolean dirty) {
    engine.reassign(page, ChangeLog.tierOf(place), ChangeLog.slotOf(place), dirty);
    log.reset(page, history.place, history.dirty, place, dirty);
  }

  private boolean isDoubted(long page, int place) {
    return doubts
        .get(ChangeLog.tierOf(place))
        .covers(place == atHome ? page : ChangeLog.slotOf(place));
  }

  private boolean isTrusted(long page, int place) {
    return !isDoubted(page, place)
        && !devices.get(ChangeLog.tierOf(place)).isStale(ChangeLog.slotOf(place));
  }

  private Long2ObjectSortedMap<History> punched(int event) {
    return histories.subMap(log.page(event), log.end(event) / Device.PAGE);
  }
}
