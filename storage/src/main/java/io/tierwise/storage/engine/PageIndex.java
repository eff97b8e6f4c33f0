package io.tierwise.storage.engine;

import static io.tierwise.storage.engine.PageEntries.CHAIN;
import static io.tierwise.storage.engine.PageEntries.NEWER;
import static io.tierwise.storage.engine.PageEntries.OLDER;
import static io.tierwise.storage.engine.PageTable.ABSENT;

import it.unimi.dsi.fastutil.HashCommon;

/**
 * Finds a page's entry, in eight bytes a page. It uses linear hashing, which splits one bucket for
 * each page added, because a table that doubles would hold up every request for a second or more.
 */
final class PageIndex {
  private static final int FIRST_BUCKETS = 1 << 12;

  /** Groups of 16 neighbouring pages get neighbouring buckets, which share a cache line. */
  private static final int GROUP_BITS = 4;

  private final PageEntries entries;
  private final IntBlockList buckets = new IntBlockList();
  private int size;
  private int bucketsPerPage = 1;

  PageIndex(PageEntries entries) {
    this.entries = entries;
    addAll(0, 0);
  }

  /** Adds these entries to an empty index. */
  void addAll(int firstEntry, int endEntry) {
    size = endEntry - firstEntry;
    while (buckets.size() < Math.max(FIRST_BUCKETS, size)) {
      buckets.add(ABSENT);
    }
    for (int entry = firstEntry; entry < endEntry; entry++) {
      link(entry);
    }
  }

  int find(long page) {
    int entry = buckets.get(bucketOf(page));
    while (entry != ABSENT && entries.page(entry) != page) {
      entry = entries.get(entry, CHAIN);
    }
    return entry;
  }

  /**
   * Prefetches what using these pages will touch: their buckets, the first entry of each, and that
   * entry's neighbours in its ring. The loops have no branches, so the processor overlaps their
   * cache misses. The array is overwritten.
   */
  void warm(long[] pages, int count) {
    long sum = 0;
    for (int at = 0; at < count; at++) {
      pages[at] = bucketOf(pages[at]);
    }
    for (int at = 0; at < count; at++) {
      pages[at] = buckets.get((int) pages[at]);
    }
    for (int at = 0; at < count; at++) {
      int entry = orFirst((int) pages[at]);
      sum += entries.page(entry) + entries.held(entry);
      pages[at] =
          (long) entries.get(entry, OLDER) << Integer.SIZE | orFirst(entries.get(entry, NEWER));
    }
    for (int at = 0; at < count; at++) {
      sum += entries.get((int) (pages[at] >> Integer.SIZE), NEWER);
      sum += entries.get((int) pages[at], OLDER);
    }
    // Stored, or the compiler would drop the reads.
    pages[0] = sum;
  }

  /** Shortens the chains from now on, for twelve more bytes a page. */
  void spread() {
    bucketsPerPage = 4;
  }

  /** The entry's page must be set. */
  void add(int entry) {
    size++;
    while ((long) size * bucketsPerPage > buckets.size()) {
      split();
    }
    link(entry);
  }

  void remove(int entry) {
    size--;
    int bucket = bucketOf(entries.page(entry));
    int before = buckets.get(bucket);
    if (before == entry) {
      buckets.set(bucket, entries.get(entry, CHAIN));
      return;
    }
    while (entries.get(before, CHAIN) != entry) {
      before = entries.get(before, CHAIN);
    }
    entries.set(before, CHAIN, entries.get(entry, CHAIN));
  }

  /** Turns {@link PageTable#ABSENT} into entry 0 without a branch. */
  private static int orFirst(int entry) {
    return entry & ~(entry >> (Integer.SIZE - 1));
  }

  private void split() {
    int old = buckets.size() - Integer.highestOneBit(buckets.size());
    buckets.add(ABSENT);
    int entry = buckets.get(old);
    buckets.set(old, ABSENT);
    while (entry != ABSENT) {
      int next = entries.get(entry, CHAIN);
      link(entry);
      entry = next;
    }
  }

  private void link(int entry) {
    int bucket = bucketOf(entries.page(entry));
    entries.set(entry, CHAIN, buckets.get(bucket));
    buckets.set(bucket, entry);
  }

  private int bucketOf(long page) {
    int half = Integer.highestOneBit(buckets.size());
    int bucket = (int) (HashCommon.mix(page >> GROUP_BITS) + page) & (2 * half - 1);
    return bucket < buckets.size() ? bucket : bucket - half;
  }
}
