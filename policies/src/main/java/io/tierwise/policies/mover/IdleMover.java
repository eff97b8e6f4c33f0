package io.tierwise.policies.mover;

import io.tierwise.policies.core.PageQueries;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;

/**
 * Keeps room on the faster tiers so that no request waits for an eviction. The rules that share it
 * differ in their {@link EvictionOrder}.
 *
 * <p>Copies wait until both devices are idle or the tier is full, and go one run of neighbours at a
 * time, so a request never waits behind more than one I/O. A clean page needs no device to go home,
 * so it leaves at any time.
 */
public final class IdleMover {
  private final Tiers tiers;
  private final MoverRules rules;
  private final EvictionOrder order;
  private final FreeReserve reserve;

  public IdleMover(Tiers tiers, MoverRules rules, EvictionOrder order) {
    this.tiers = tiers;
    this.rules = rules;
    this.order = order;
    reserve = new FreeReserve(tiers, rules.freeShare());
  }

  /** Takes note of a request that is being placed. */
  public void requested(Request request) {
    reserve.requested(request, 0);
  }

  /** Slower tiers first, since they take the faster ones' pages. */
  public void makeRoom(Moves moves) {
    boolean copying = false;
    for (int tier = tiers.home() - 1; tier >= 0 && !copying; tier--) {
      copying = makeRoom(tier, moves);
    }
  }

  /** Returns whether it started a copy. */
  private boolean makeRoom(int tier, Moves moves) {
    double target = tier == 0 ? reserve.pages() : tiers.capacity(tier) * rules.freeShare();
    while (tiers.free(tier) < target) {
      int below = PageQueries.nextTierWithRoom(tiers, tier);
      long page = order.first(tier);
      if (page == Page.NONE) {
        return false;
      }
      boolean needsNoIo = below == tiers.home() && tiers.page(page).isClean();
      if (!needsNoIo) {
        boolean idle = tiers.isIdle(tier) && tiers.isIdle(below);
        return (idle || (tiers.free(tier) == 0 && rules.copyWhenFull()))
            && moveRun(tier, page, below, moves);
      } else if (!take(tier, page, below, moves)) {
        return false;
      }
    }
    return false;
  }

  private boolean moveRun(int tier, long page, int below, Moves moves) {
    if (!take(tier, page, below, moves)) {
      return false;
    }
    // A run may overshoot the room that is wanted, but must not empty a small tier.
    double maxPages = Math.min(rules.runPages(), tiers.capacity(tier) * rules.freeShare());
    int pages = 1;
    for (int direction = 1; direction >= -1; direction -= 2) {
      for (long next = page + direction;
          pages < maxPages && joinsRun(tier, next, below) && take(tier, next, below, moves);
          next += direction) {
        pages++;
      }
    }
    return true;
  }

  /** A clean page on its way home is not written, so it would split the I/O. */
  private boolean joinsRun(int tier, long number, int below) {
    Page page = tiers.page(number);
    return page.tier() == tier
        && !(below == tiers.home() && page.isClean())
        && order.mayJoinRun(page);
  }

  private boolean take(int tier, long page, int toTier, Moves moves) {
    order.taken(tier, page);
    if (tier == 0) {
      reserve.evicted();
    }
    return moves.move(page, toTier);
  }
}
