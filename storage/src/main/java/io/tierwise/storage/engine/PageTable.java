package io.tierwise.storage.engine;

import static io.tierwise.storage.engine.Entries.ACCESSED_AT;
import static io.tierwise.storage.engine.Entries.INTERVAL;
import static io.tierwise.storage.engine.Entries.LAST_REQUEST;
import static io.tierwise.storage.engine.Entries.MOVED_AT;
import static io.tierwise.storage.engine.Entries.NEWER;
import static io.tierwise.storage.engine.Entries.OLDER;
import static io.tierwise.storage.engine.Entries.PAGE;
import static io.tierwise.storage.engine.Entries.POSITION;
import static io.tierwise.storage.engine.Entries.READS;
import static io.tierwise.storage.engine.Entries.SLOT;
import static io.tierwise.storage.engine.Entries.TIER;
import static io.tierwise.storage.engine.Entries.WRITES;

import io.tierwise.storage.device.Hss;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import it.unimi.dsi.fastutil.ints.IntSet;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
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
  static final long NO_TIME = -1;

  // These bits lie above the tier.
  private static final int DIRTY = 1 << 8;
  private static final int CLEANING = 1 << 9;
  private static final int FAULTY = 1 << 10;

  private final Long2IntOpenHashMap index = new Long2IntOpenHashMap();
  private final IntArrayList[] members;
  private final IntArrayList unused = new IntArrayList();
  private final int[] dirtyPages = new int[Hss.LIMIT_TIERS];
  private final IntSet faulty = new IntOpenHashSet();
  private final int home;
  private final Entries entries = new Entries();
  private Pins pins = Pins.NONE;
  private boolean pinned;
  private int allDirtyPages;
  private int cleaningPages;

  PageTable(int tiers) {
    home = tiers - 1;
    index.defaultReturnValue(ABSENT);
    members = new IntArrayList[tiers];
    Arrays.setAll(members, each -> new IntArrayList());
    for (int head = 0; head <= tiers; head++) {
      entries.add();
      entries.set(head, OLDER, head);
      entries.set(head, NEWER, head);
    }
  }

  long page(int entry) {
    return entries.getLong(entry, PAGE);
  }

  int tier(int entry) {
    return entries.get(entry, TIER) & (DIRTY - 1);
  }

  int slot(int entry) {
    return entries.get(entry, SLOT);
  }

  /** For the history that only policies read. */
  Entries entries() {
    return entries;
  }

  int find(long number) {
    return index.get(number);
  }

  /** Adds a busy entry for a page at home with no history. */
  int create(long number) {
    int entry = unused.isEmpty() ? entries.add() : unused.popInt();
    index.put(number, entry);
    entries.setLong(entry, PAGE, number);
    entries.set(entry, TIER, home);
    entries.setLong(entry, ACCESSED_AT, NO_TIME);
    entries.setLong(entry, MOVED_AT, NO_TIME);
    entries.set(entry, INTERVAL, 0);
    entries.set(entry, READS, 0);
    entries.set(entry, WRITES, 0);
    entries.set(entry, LAST_REQUEST, 0);
    entries.set(entry, NEWER, ABSENT);
    join(entry, home);
    return entry;
  }

  void relocate(int entry, int toTier, int toSlot) {
    boolean wasDirty = isDirty(entry);
    setDirty(entry, false);
    setFaulty(entry, false);
    leave(entry);
    join(entry, toTier);
    setDirty(entry, wasDirty);
    entries.set(entry, SLOT, toSlot);
  }

  void recordAccess(int entry, long clock, boolean write, int requestPages) {
    if (entries.getLong(entry, ACCESSED_AT) != NO_TIME) {
      entries.set(
          entry,
          INTERVAL,
          (int) Math.min(clock - entries.getLong(entry, ACCESSED_AT), Integer.MAX_VALUE));
    }
    entries.setLong(entry, ACCESSED_AT, clock);
    int count = write ? WRITES : READS;
    entries.set(entry, count, Math.min(entries.get(entry, count) + 1, Integer.MAX_VALUE / 2));
    entries.set(entry, LAST_REQUEST, write ? -requestPages : requestPages);
  }

  /** Forgets the least recently used pages at home until at most {@code limit} are known. */
  void trimHistory(int limit) {
    while (members[home].size() > limit && oldest(home) != ABSENT) {
      int entry = oldest(home);
      acquire(entry);
      leave(entry);
      index.remove(page(entry));
      unused.add(entry);
    }
  }

  boolean isDirty(int entry) {
    return (entries.get(entry, TIER) & DIRTY) != 0;
  }

  /** A page at home is its own home copy, so it is never dirty. */
  void setDirty(int entry, boolean written) {
    boolean now = written && !isHome(entry);
    if (now != isDirty(entry)) {
      dirtyPages[tier(entry)] += now ? 1 : -1;
      allDirtyPages += now ? 1 : -1;
      entries.set(entry, TIER, entries.get(entry, TIER) ^ DIRTY);
    }
  }

  void setCleaning(int entry, boolean cleaning) {
    cleaningPages += cleaning ? 1 : -1;
    entries.set(entry, TIER, entries.get(entry, TIER) ^ CLEANING);
  }

  boolean isFaulty(int entry) {
    return (entries.get(entry, TIER) & FAULTY) != 0;
  }

  /** The entry changes ring when it is next released. */
  void setFaulty(int entry, boolean now) {
    if (now != isFaulty(entry)) {
      entries.set(entry, TIER, entries.get(entry, TIER) ^ FAULTY);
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
    int head = isFaulty(entry) || (pinned && isHeld(entry, pins)) ? home + 1 : tier(entry);
    int newest = entries.get(head, OLDER);
    entries.set(entry, OLDER, newest);
    entries.set(entry, NEWER, head);
    entries.set(newest, NEWER, entry);
    entries.set(head, OLDER, entry);
  }

  /** The tier that a page is pinned to, or {@link Pins#UNPINNED}. */
  int pinOf(long number) {
    return pinned ? pins.tierOf(number) : Pins.UNPINNED;
  }

  void pin(Pins next) {
    Pins before = pins;
    pins = next;
    pinned = !next.ranges().isEmpty();
    for (int faster = 0; faster < home; faster++) {
      for (int position = 0; position < known(faster); position++) {
        int entry = member(faster, position);
        if (isHeld(entry, before) != isHeld(entry, next)) {
          requeue(entry);
        }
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
    return members[ofTier].getInt(position);
  }

  private boolean isCleaning(int entry) {
    return cleaningPages > 0 && (entries.get(entry, TIER) & CLEANING) != 0;
  }

  private boolean isHeld(int entry, Pins by) {
    return tier(entry) != home && by.tierOf(page(entry)) == tier(entry);
  }

  private void join(int entry, int toTier) {
    entries.set(entry, TIER, toTier);
    entries.set(entry, POSITION, members[toTier].size());
    members[toTier].add(entry);
  }

  private void leave(int entry) {
    IntArrayList list = members[tier(entry)];
    int last = list.popInt();
    if (last != entry) {
      list.set(entries.get(entry, POSITION), last);
      entries.set(last, POSITION, entries.get(entry, POSITION));
    }
  }
}
