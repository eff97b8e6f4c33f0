package io.tierwise.policies.mover;

import io.tierwise.storage.device.Hss;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;
import java.util.Arrays;

/** The engine's own order of use. */
public final class LruVictims implements Victims {
  private final Tiers tiers;

  /**
   * For each tier, the last dirty page skipped and when it was used; all before it are dirty too.
   */
  private final long[] skipped = new long[Hss.LIMIT_TIERS];

  private final long[] skippedSince = new long[Hss.LIMIT_TIERS];
  private long firstAge;

  public LruVictims(Tiers tiers) {
    this.tiers = tiers;
    Arrays.fill(skipped, Page.NONE);
  }

  @Override
  public long first(int tier) {
    long page = tiers.oldest(tier);
    firstAge = page == Page.NONE ? Page.NEVER : tiers.page(page).age();
    return page;
  }

  @Override
  public long firstClean(int tier) {
    boolean resume =
        skipped[tier] != Page.NONE
            && tiers.page(skipped[tier]).tier() == tier
            && since(tiers.page(skipped[tier])) == skippedSince[tier];
    long number = resume ? tiers.newer(skipped[tier]) : tiers.oldest(tier);
    for (; number != Page.NONE; number = tiers.newer(number)) {
      Page page = tiers.page(number);
      if (page.isClean()) {
        break;
      }
      skipped[tier] = number;
      skippedSince[tier] = since(page);
    }
    return number;
  }

  @Override
  public boolean mayFollow(Page page) {
    return page.age() >= firstAge / 2;
  }

  /** When the page last took its place at the end of the order. */
  private long since(Page page) {
    return tiers.accesses() - Math.min(page.age(), page.sinceMove());
  }
}
