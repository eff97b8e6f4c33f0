package io.tierwise.policies.mover;

import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;
import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import java.util.ArrayDeque;
import java.util.BitSet;

/**
 * Pages that streams have brought to the faster tiers. They are kept by aligned stretches, oldest
 * first, so that neighbours leave together in whatever order they came.
 */
final class Probation {
  private static final int LIMIT_STRETCHES = 1 << 16;

  private static final class Stretch {
    final BitSet pages = new BitSet();
    long addedAt;
    boolean pressing;
  }

  private final Tiers tiers;
  private final int stretchPages;
  private final int rewriteAccesses;
  private final Long2ObjectLinkedOpenHashMap<Stretch> stretches =
      new Long2ObjectLinkedOpenHashMap<>();
  private final ArrayDeque<Stretch> spare = new ArrayDeque<>();
  private long pages;

  /**
   * @param rewriteAccesses a write that comes sooner than this, as to a log's last page, is no
   *     second use
   */
  Probation(Tiers tiers, int stretchPages, int rewriteAccesses) {
    this.tiers = tiers;
    this.stretchPages = stretchPages;
    this.rewriteAccesses = rewriteAccesses;
  }

  /** Counts pages that have since left or been used again, until their turn comes. */
  long pages() {
    return pages;
  }

  boolean isFull() {
    return stretches.size() >= LIMIT_STRETCHES;
  }

  /** A page that is {@code pressing} does not wait for idle time to be written home. */
  void add(long page, boolean pressing) {
    Stretch stretch = stretches.getAndMoveToLast(page / stretchPages);
    if (stretch == null) {
      if (isFull()) {
        return;
      }
      stretch = spare.isEmpty() ? new Stretch() : spare.pop();
      stretches.put(page / stretchPages, stretch);
    }
    pages += stretch.pages.get((int) (page % stretchPages)) ? 0 : 1;
    stretch.pages.set((int) (page % stretchPages));
    stretch.addedAt = tiers.accesses();
    stretch.pressing = pressing;
  }

  /**
   * Sends the oldest stretch home, but for the pages that were used again. There must be one. False
   * if some of it has to wait.
   */
  boolean release(Moves moves, boolean mayCopy) {
    long base = stretches.firstLongKey() * stretchPages;
    Stretch stretch = stretches.get(stretches.firstLongKey());
    int index = Math.max(0, stretch.pages.nextSetBit(0));
    boolean joins = mayCopy || stretch.pressing;
    while (joins && index > 0 && mayRide(tiers.page(base + index - 1))) {
      index--;
    }
    for (; index < stretchPages; index++) {
      Page page = tiers.page(base + index);
      boolean own = stretch.pages.get(index);
      boolean leaves =
          own
              ? page.tier() != tiers.home() && !wasUsedAgain(page, stretch)
              : joins && mayRide(page);
      joins = leaves && !page.isClean();
      // A refusal may mean a full batch. A page that an empty batch refuses stays.
      if ((joins && !mayCopy && !stretch.pressing)
          || (leaves && !moves.move(base + index, tiers.home()) && moves.size() > 0)) {
        return false;
      }
      pages -= own ? 1 : 0;
      stretch.pages.clear(index);
    }
    spare.push(stretches.removeFirst());
    return true;
  }

  /** Whether a page was written and no more, as the start of a stream was before it was known. */
  private static boolean mayRide(Page page) {
    return !page.isClean() && page.reads() == 0 && page.writes() == 1;
  }

  private boolean wasUsedAgain(Page page, Stretch stretch) {
    long sinceAdded = tiers.accesses() - stretch.addedAt;
    return page.age() < sinceAdded - (page.lastWasWrite() ? rewriteAccesses : 0);
  }
}
