package io.tierwise.storage.engine;

import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.util.Arrays;

/**
 * The page map: an entry for each page on a faster tier, and for recent pages at home. Entries are
 * indexes into parallel arrays, so a page costs no object.
 *
 * <p>Each tier's entries form a ring in order of use, whose head is the entry numbered as the tier.
 * An entry in use by a plan is busy and out of its ring, so it is never a victim.
 */
final class PageTable {
  static final int ABSENT = -1;
  static final long NO_TIME = -1;

  private final Long2IntOpenHashMap index = new Long2IntOpenHashMap();
  private final IntArrayList[] members;
  private final IntArrayList unused = new IntArrayList();
  private final int home;
  private int allocated;

  long[] page = {};
  byte[] tier = {};
  int[] slot = {};
  boolean[] dirty = {};
  long[] accessedAt = {};
  long[] movedAt = {};
  int[] interval = {};
  int[] reads = {};
  int[] writes = {};

  /** The length of the last request, negated for a write. */
  int[] lastRequest = {};

  private int[] older = {};
  private int[] newer = {};
  private int[] memberIndex = {};

  PageTable(int tiers) {
    home = tiers - 1;
    index.defaultReturnValue(ABSENT);
    members = new IntArrayList[tiers];
    grow();
    for (int head = 0; head < tiers; head++) {
      members[head] = new IntArrayList();
      older[head] = head;
      newer[head] = head;
    }
    allocated = tiers;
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
    leave(entry);
    join(entry, toTier);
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
    int head = tier[entry];
    older[entry] = older[head];
    newer[entry] = head;
    newer[older[head]] = entry;
    older[head] = entry;
  }

  int oldest(int ofTier) {
    return after(ofTier);
  }

  int after(int entry) {
    return newer[entry] <= home ? ABSENT : newer[entry];
  }

  int known(int ofTier) {
    return members[ofTier].size();
  }

  int member(int ofTier, int position) {
    return members[ofTier].getInt(position);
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
