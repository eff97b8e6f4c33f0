package io.tierwise.storage.engine;

import io.tierwise.storage.device.Hss;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.util.Arrays;
import java.util.BitSet;

/**
 * The page map: an entry for each page on a faster tier, and for recent pages at home. Entries are
 * indexes into parallel arrays, so a page costs no object.
 *
 * <p>Each tier's entries form a ring in order of use, whose head is the entry numbered as the tier.
 * Pinned pages that are in place have one more ring. An entry in use by a plan is busy and out of
 * its ring, so it is never a victim.
 */
final class PageTable {
  static final int ABSENT = -1;
  static final long NO_TIME = -1;

  private final Long2IntOpenHashMap index = new Long2IntOpenHashMap();
  private final IntArrayList[] members;
  private final IntArrayList unused = new IntArrayList();
  private final int[] dirtyPages = new int[Hss.LIMIT_TIERS];
  private final int home;
  private int allocated;
  private Pins pins = Pins.NONE;

  long[] page = {};
  byte[] tier = {};
  int[] slot = {};

  long[] accessedAt = {};
  long[] movedAt = {};
  int[] interval = {};
  int[] reads = {};
  int[] writes = {};

  /** The length of the last request, negated for a write. */
  int[] lastRequest = {};

  private boolean[] dirty = {};
  private int[] older = {};
  private int[] newer = {};
  private int[] memberIndex = {};

  PageTable(int tiers) {
    home = tiers - 1;
    index.defaultReturnValue(ABSENT);
    members = new IntArrayList[tiers];
    grow();
    Arrays.setAll(members, each -> new IntArrayList());
    for (int head = 0; head <= tiers; head++) {
      older[head] = head;
      newer[head] = head;
    }
    allocated = tiers + 1;
  }

  int find(long number) {
    return index.get(number);
  }

  /** Adds a busy entry for a page at home with no history. */
  int create(long number) {
    if (unused.isEmpty() && allocated == page.length) {
      grow();
    }
    int entry = unused.isEmpty() ? allocated++ : unused.popInt();
    index.put(number, entry);
    page[entry] = number;
    dirty[entry] = false;
    accessedAt[entry] = NO_TIME;
    movedAt[entry] = NO_TIME;
    interval[entry] = 0;
    reads[entry] = 0;
    writes[entry] = 0;
    lastRequest[entry] = 0;
    newer[entry] = ABSENT;
    join(entry, home);
    return entry;
  }

  void relocate(int entry, int toTier, int toSlot) {
    boolean wasDirty = dirty[entry];
    setDirty(entry, false);
    leave(entry);
    join(entry, toTier);
    setDirty(entry, wasDirty);
    slot[entry] = toSlot;
  }

  void recordAccess(int entry, long clock, boolean write, int requestPages) {
    if (accessedAt[entry] != NO_TIME) {
      interval[entry] = (int) Math.min(clock - accessedAt[entry], Integer.MAX_VALUE);
    }
    accessedAt[entry] = clock;
    int[] counts = write ? writes : reads;
    counts[entry] = Math.min(counts[entry] + 1, Integer.MAX_VALUE / 2);
    lastRequest[entry] = write ? -requestPages : requestPages;
  }

  /** Forgets the least recently used pages at home until at most {@code limit} are known. */
  void trimHistory(int limit) {
    while (members[home].size() > limit && oldest(home) != ABSENT) {
      int entry = oldest(home);
      acquire(entry);
      leave(entry);
      index.remove(page[entry]);
      unused.add(entry);
    }
  }

  boolean isDirty(int entry) {
    return dirty[entry];
  }

  /** A page at home is its own home copy, so it is never dirty. */
  void setDirty(int entry, boolean written) {
    boolean now = written && !isHome(entry);
    dirtyPages[tier[entry]] += (now ? 1 : 0) - (dirty[entry] ? 1 : 0);
    dirty[entry] = now;
  }

  int dirtyPages(int ofTier) {
    return dirtyPages[ofTier];
  }

  boolean isHome(int entry) {
    return tier[entry] == home;
  }

  boolean isBusy(int entry) {
    return newer[entry] == ABSENT;
  }

  void acquire(int entry) {
    newer[older[entry]] = newer[entry];
    older[newer[entry]] = older[entry];
    newer[entry] = ABSENT;
  }

  /** Ends an entry's use and makes it the most recently used of its tier. */
  void release(int entry) {
    int head = isHeld(entry, pins) ? home + 1 : tier[entry];
    older[entry] = older[head];
    newer[entry] = head;
    newer[older[head]] = entry;
    older[head] = entry;
  }

  /** The tier that a page is pinned to, or {@link Pins#UNPINNED}. */
  int pinOf(long number) {
    return pins.tierOf(number);
  }

  void pin(Pins next) {
    Pins before = pins;
    pins = next;
    for (int faster = 0; faster < home; faster++) {
      for (int position = 0; position < known(faster); position++) {
        int entry = member(faster, position);
        if (!isBusy(entry) && isHeld(entry, before) != isHeld(entry, next)) {
          acquire(entry);
          release(entry);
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
        if (isBusy(entry) || slots.get(slot[entry])) {
          throw new IllegalStateException(
              "page " + page[entry] + " was left busy or shares a slot");
        }
        slots.set(slot[entry]);
      }
    }
  }

  int oldest(int ofTier) {
    return after(ofTier);
  }

  int after(int entry) {
    return newer[entry] <= home + 1 ? ABSENT : newer[entry];
  }

  int known(int ofTier) {
    return members[ofTier].size();
  }

  int member(int ofTier, int position) {
    return members[ofTier].getInt(position);
  }

  private boolean isHeld(int entry, Pins by) {
    return tier[entry] != home && by.tierOf(page[entry]) == tier[entry];
  }

  private void join(int entry, int toTier) {
    tier[entry] = (byte) toTier;
    memberIndex[entry] = members[toTier].size();
    members[toTier].add(entry);
  }

  private void leave(int entry) {
    IntArrayList list = members[tier[entry]];
    int last = list.popInt();
    if (last != entry) {
      list.set(memberIndex[entry], last);
      memberIndex[last] = memberIndex[entry];
    }
  }

  private void grow() {
    int size = Math.max(1024, page.length + page.length / 2);
    page = Arrays.copyOf(page, size);
    tier = Arrays.copyOf(tier, size);
    slot = Arrays.copyOf(slot, size);
    dirty = Arrays.copyOf(dirty, size);
    accessedAt = Arrays.copyOf(accessedAt, size);
    movedAt = Arrays.copyOf(movedAt, size);
    interval = Arrays.copyOf(interval, size);
    reads = Arrays.copyOf(reads, size);
    writes = Arrays.copyOf(writes, size);
    lastRequest = Arrays.copyOf(lastRequest, size);
    older = Arrays.copyOf(older, size);
    newer = Arrays.copyOf(newer, size);
    memberIndex = Arrays.copyOf(memberIndex, size);
  }
}
