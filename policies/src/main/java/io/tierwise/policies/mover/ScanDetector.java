package io.tierwise.policies.mover;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;

/**
 * Recognises a scan, such as a backup of small files: reads in any order, with hardly any write or
 * any page that has a history. It looks just like the first pass over a working set. So it counts
 * only once it would push a page out, and must last longer where scanned pages have been missed.
 */
final class ScanDetector {
  /** The shortest scan reads the fastest tier's capacity over this. */
  private static final int LENGTH_DIVISOR = 16;

  /** A page that is written or has a history outweighs this many others. */
  private static final int REUSE_WEIGHT = 20;

  private static final int LONG_FACTOR = 4;

  private final Tiers tiers;
  private final int capacity;
  private final int shortestPages;

  /**
   * How long a scan must be. It grows by each page that is missed after one, up to the capacity.
   */
  private double neededPages;

  /** The cold pages less the weighted others, from zero to twice {@link #neededPages}. */
  private double evidence;

  private boolean overflowed;
  private long scannedPages;
  private long lastScanAccess = -1;

  ScanDetector(Tiers tiers, int streamPages) {
    this.tiers = tiers;
    capacity = tiers.capacity(0);
    shortestPages = Math.max(streamPages, capacity / LENGTH_DIVISOR);
    neededPages = shortestPages;
  }

  /** Takes note of a request that its pages' history does not include yet. */
  void requested(Request request) {
    int pages = request.pages();
    // The last page, since the first of an unaligned read is the last of the read before.
    Page page = request.page(pages - 1);
    boolean coldRead = !request.isWrite() && page.age() == Page.NEVER;
    if (!request.isWrite()
        && !coldRead
        && page.tier() != 0
        && tiers.accesses() - page.age() <= lastScanAccess) {
      neededPages = Math.min(capacity + (double) shortestPages, neededPages + pages);
    } else if (overflowed) {
      neededPages = Math.max(shortestPages, neededPages - (double) pages / REUSE_WEIGHT);
      lastScanAccess = tiers.accesses() + pages;
    }
    evidence =
        Math.max(
            0,
            Math.min(2 * neededPages, evidence + (double) pages * (coldRead ? 1 : -REUSE_WEIGHT)));
    overflowed &= mayBeScan();
    scannedPages = mayBeScan() ? scannedPages + pages : 0;
  }

  /** Whether evicting this page is what makes it a scan. A page that was never used does not. */
  boolean startsWith(long page) {
    boolean starts = !overflowed && mayBeScan() && tiers.page(page).age() != Page.NEVER;
    overflowed |= starts;
    return starts;
  }

  boolean mayBeScan() {
    return evidence >= neededPages;
  }

  /** Whether it has gone on for so long that its pages should no longer be cached at all. */
  boolean isLong() {
    return overflowed && scannedPages > Math.min(capacity, LONG_FACTOR * neededPages);
  }

  boolean isScan() {
    return overflowed;
  }
}
