package io.tierwise.policies.mover;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;

/** The engine's own order of use. */
public final class LruVictims implements Victims {
  private final Tiers tiers;
  private long firstAge;

  public LruVictims(Tiers tiers) {
    this.tiers = tiers;
  }

  @Override
  public long first(int tier) {
    long page = tiers.oldest(tier);
    firstAge = page == Page.NONE ? Page.NEVER : tiers.page(page).age();
    return page;
  }

  @Override
  public boolean mayFollow(Page page) {
    return page.age() >= firstAge / 2;
  }
}
