package io.tierwise.storage.engine;

import static io.tierwise.storage.engine.PageEntries.CLEANING;
import static io.tierwise.storage.engine.PageEntries.FAULTY;
import static io.tierwise.storage.engine.PageEntries.NEWER;
import static io.tierwise.storage.engine.PageEntries.OLDER;

import io.tierwise.storage.device.Hss;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import java.util.Arrays;
import java.util.BitSet;

/**
 * The page map: an entry for each page on a faster tier, and for recent pages at home. Entries are
 * numbers, so a page costs no object.
 *
 * <p>Each tier's entries form a ring in order of use, whose head is the entry numbered as the tier.
 * Pinned pages that are in place, and faulty ones, have one more ring. An entry in use by a plan is
 * busy and out of its ring, so it is never a victim. One that is being cleaned is busy too, but
 * keeps its place in the order.
 */
final class PageTable {
  static final int ABSENT = -1;

  private final PageEntries entries = new PageEntries();
  private final PageHistories histories = new PageHistories();
  private final PageIndex index = new PageIndex(entries);
  private final IntBlockList[] members;
  private final IntBlockList unused = new IntBlockList();
  private final int[] dirtyPages = new int[Hss.LIMIT_TIERS];
  private final IntOpenHashSet faulty = new IntOpenHashSet();
  private final int home;
  private PinnedRanges pins = PinnedRanges.NONE;
  private boolean pinned;
  private int allDirtyPages;
  private int cleaningPages;

  PageTable(int tiers) {
    home = tiers - 1;
    members = new IntBlockList[tiers];
    Arrays.setAll(members, each -> new IntBlockList());
    for (int head = 0; head <= tiers; head++) {
      entries.add();
      entries.set(head, OLDER, head);
      entries.set(head, NEWER, head);
    }
  }

  long page(int entry) {
    return entries.page(entry);
  }

  int tier(int entry) {
    return entries.tier(entry);
  }

  int slot(int entry) {
    return entries.slot(entry);
  }

  /** The {@link PageParts} that its slot holds. */
  int held(int entry) {
    return entries.held(entry);
  }

  int dirty(int entry) {
    return entries.dirty(entry);
  }

  PageHistories histories() {
    return histories;
  }

  int find(long number) {
    return index.find(number);
  }

  PageIndex index() {
    return index;
  }

  /** Adds a busy entry for a page at home with no history. */
  int create(long number) {
    int entry = createUnindexed(number, home, 0);
    index.add(entry);
    return entry;
  }

  /**
   * Makes all entries findable, after a new table was filled by {@link #createUnindexed}. In a loop
   * of their own, the index's cache misses overlap.
   */
  void indexAll() {
    index.addAll(home + 2, entries.size());
  }

  int createUnindexed(long number, int tier, int slot) {
    int entry = unused.size() == 0 ? entries.add() : unused.pop();
    entries.clear(entry, number);
    if (histories.areKept()) {
      histories.clear(entry);
    }
    entries.set(entry, NEWER, ABSENT);
    join(entry, tier, slot);
    return entry;
  }

  /** The new slot holds nothing until {@link #setParts} says so. */
  void relocate(int entry, int toTier, int toSlot) {
    setParts(entry, 0, 0);
    setFaulty(entry, false);
    leave(entry);
    join(entry, toTier, toSlot);
  }

  /** Forgets the least recently used pages at home until at most {@code limit} are known. */
  void trimHistory(int limit) {
    int from = unused.size();
    while (members[home].size() > limit && oldest(home) != ABSENT) {
      int entry = oldest(home);
      acquire(entry);
      leave(entry);
      unused.add(entry);
    }
    for (int next = from; next < unused.size(); next++) {
      index.remove(unused.get(next));
    }
  }

  boolean isDirty(int entry) {
    return dirty(entry) != 0;
  }

  /** A page at home is its own home copy, so it has no parts elsewhere. */
  void setParts(int entry, int held, int dirty) {
    int change = Integer.signum(dirty) - Integer.signum(dirty(entry));
    dirtyPages[tier(entry)] += change;
    allDirtyPages += change;
    entries.setParts(entry, held, dirty);
  }

  void setCleaning(int entry, boolean cleaning) {
    cleaningPages += cleaning ? 1 : -1;
    entries.flip(entry, CLEANING);
  }

  boolean isFaulty(int entry) {
    return entries.has(entry, FAULTY);
  }

  /** The entry changes ring when it is next released. */
  void setFaulty(int entry, boolean now) {
    if (now != isFaulty(entry)) {
      entries.flip(entry, FAULTY);
      boolean unused = now ? faulty.add(entry) : faulty.remove(entry);
    }
  }

  int faultyPages() {
    return faulty.size();
  }

  void clearFaults() {
    for (int entry : faulty.toIntArray()) {
      setFaulty(entry, false);
      requeue(entry);
    }
  }

  int dirtyPages() {
    return allDirtyPages;
  }

  int dirtyPages(int ofTier) {
    return dirtyPages[ofTier];
  }

  boolean isHome(int entry) {
    return tier(entry) == home;
  }

  boolean isBusy(int entry) {
    return entries.get(entry, NEWER) == ABSENT || isCleaning(entry);
  }

  /** Moves an entry to the end of the ring that it now belongs in, unless a plan has it out. */
  void requeue(int entry) {
    if (entries.get(entry, NEWER) != ABSENT) {
      acquire(entry);
      release(entry);
    }
  }

  void acquire(int entry) {
    int before = entries.get(entry, OLDER);
    int after = entries.get(entry, NEWER);
    entries.set(before, NEWER, after);
    entries.set(after, OLDER, before);
    entries.set(entry, NEWER, ABSENT);
  }

  /** Ends an entry's use and makes it the most recently used of its tier. */
  void release(int entry) {
    linkBefore(entry, ringOf(entry));
  }

  /** Ends an entry's use and makes it the least recently used of its tier. */
  void releaseAsOldest(int entry) {
    linkBefore(entry, entries.get(ringOf(entry), NEWER));
  }

  /**
   * Puts an entry that is no page before a tier's least recently used. It is marked as being
   * cleaned, so that every other walk passes over it.
   */
  int addBookmark(int ofTier) {
    int bookmark = unused.size() == 0 ? entries.add() : unused.pop();
    entries.clear(bookmark, ABSENT);
    setCleaning(bookmark, true);
    linkBefore(bookmark, entries.get(ofTier, NEWER));
    return bookmark;
  }

  /** Moves a bookmark past the next entry and returns that, or {@link #ABSENT} at the end. */
  int advance(int bookmark) {
    int next = entries.get(bookmark, NEWER);
    if (next <= home + 1) {
      return ABSENT;
    }
    acquire(bookmark);
    linkBefore(bookmark, entries.get(next, NEWER));
    return next;
  }

  void removeBookmark(int bookmark) {
    acquire(bookmark);
    setCleaning(bookmark, false);
    unused.add(bookmark);
  }

  private int ringOf(int entry) {
    return isFaulty(entry) || (pinned && isPinned(entry, pins)) ? home + 1 : tier(entry);
  }

  private void linkBefore(int entry, int newer) {
    int older = entries.get(newer, OLDER);
    entries.set(entry, OLDER, older);
    entries.set(entry, NEWER, newer);
    entries.set(older, NEWER, entry);
    entries.set(newer, OLDER, entry);
  }

  /** The tier that a page is pinned to, or {@link PinnedRanges#UNPINNED}. */
  int pinOf(long number) {
    return pinned ? pins.tierOf(number) : PinnedRanges.UNPINNED;
  }

  /** Returns the former pins, for {@link #repin}. */
  PinnedRanges pin(PinnedRanges next) {
    PinnedRanges before = pins;
    pins = next;
    pinned = !next.ranges().isEmpty();
    return before;
  }

  /** Puts some of a tier's members in the ring that they belong in since the pins changed. */
  void repin(PinnedRanges before, int tier, int firstPosition, int endPosition) {
    for (int position = firstPosition; position < Math.min(endPosition, known(tier)); position++) {
      int entry = member(tier, position);
      if (isPinned(entry, before) != isPinned(entry, pins)) {
        requeue(entry);
      }
    }
  }

  /** Throws if a page was left busy or two pages share a slot. */
  void check() {
    for (int faster = 0; faster < home; faster++) {
      BitSet slots = new BitSet();
      for (int position = 0; position < known(faster); position++) {
        int entry = member(faster, position);
        if (isBusy(entry) || slots.get(slot(entry))) {
          throw new IllegalStateException(
              "page " + page(entry) + " was left busy or shares a slot");
        }
        slots.set(slot(entry));
      }
    }
  }

  int oldest(int ofTier) {
    return after(ofTier);
  }

  int after(int entry) {
    int next = entries.get(entry, NEWER);
    while (next > home + 1 && isCleaning(next)) {
      next = entries.get(next, NEWER);
    }
    return next <= home + 1 ? ABSENT : next;
  }

  int known(int ofTier) {
    return members[ofTier].size();
  }

  int member(int ofTier, int position) {
    return members[ofTier].get(position);
  }

  private boolean isCleaning(int entry) {
    return cleaningPages > 0 && entries.has(entry, CLEANING);
  }

  private boolean isPinned(int entry, PinnedRanges by) {
    return tier(entry) != home && by.tierOf(page(entry)) == tier(entry);
  }

  private void join(int entry, int toTier, int toSlot) {
    entries.setPlace(entry, toTier, toSlot);
    entries.setPosition(entry, members[toTier].size());
    members[toTier].add(entry);
  }

  private void leave(int entry) {
    IntBlockList list = members[tier(entry)];
    int last = list.pop();
    if (last != entry) {
      list.set(entries.position(entry), last);
      entries.setPosition(last, entries.position(entry));
    }
  }
}
