package io.tierwise.policies.mover;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;

/**
 * Decides how much of the fastest tier is kept free ahead of need, so that a working set that fits
 * is never evicted. There is no reserve until a request finds the tier full. It shrinks again while
 * nearly all misses are of pages that were evicted for its sake.
 */
public final class FreeReserve {
  /**
   * A miss of a page that was just evicted takes one page off the reserve, and any other adds this.
   */
  private static final int OTHER_MISS_WEIGHT = 16;

  private final Tiers tiers;
  private final int fullPages;
  private int pages;

  // Evictions are counted in rounds as long as the full reserve. Times are in page accesses.
  private int evictionsInRound;
  private long roundBegan;
  private long lastRoundBegan;

  /** The full reserve is this share of the tier. */
  public FreeReserve(Tiers tiers, double share) {
    this.tiers = tiers;
    fullPages = (int) Math.ceil(share * tiers.capacity(0));
  }

  /** How many pages to keep free. */
  public int pages() {
    return pages;
  }

  /**
   * Takes note of a request that is being placed.
   *
   * @param sparePages pages on the tier that give way to it at no loss
   */
  public void requested(Request request, int sparePages) {
    int missing = 0;
    for (int index = 0; index < request.pages(); index++) {
      Page page = request.page(index);
      if (page.tier() != 0) {
        missing++;
        boolean justEvicted = page.sinceMove() <= tiers.accesses() - lastRoundBegan;
        pages =
            pages == 0 ? 0 : Math.min(fullPages, pages + (justEvicted ? -1 : OTHER_MISS_WEIGHT));
      }
    }
    pages = missing > tiers.free(0) + sparePages ? fullPages : pages;
  }

  /** Takes note of a page that leaves the tier. */
  public void evicted() {
    if (++evictionsInRound >= fullPages) {
      evictionsInRound = 0;
      lastRoundBegan = roundBegan;
      roundBegan = tiers.accesses();
    }
  }
}
