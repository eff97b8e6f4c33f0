package io.tierwise.policies.heuristic;

import io.tierwise.policies.Attached;
import io.tierwise.policies.Recipe;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;

/**
 * Puts every page that is used on the fastest tier that has room, and keeps room by demoting the
 * least recently used in idle time. No request ever waits for an eviction.
 */
public final class IdleLru extends Attached {
  /** Long enough to pay for a seek, short enough that a request behind it waits little longer. */
  private static final int LIMIT_RUN_PAGES = 64;

  private final double freeShare;

  private IdleLru(double freeShare) {
    this.freeShare = freeShare;
  }

  public static Recipe recipe(Fields settings, int tiers) {
    double freeShare = settings.number("freeShare", 0.1, 0, 1);
    return agents -> new IdleLru(freeShare);
  }

  @Override
  public void place(Request request, Placement placement) {
    placement.all(0);
  }

  @Override
  public void migrate(Moves moves) {
    for (int tier = tiers().home() - 1; tier >= 0 && moves.size() == 0; tier--) {
      demote(tier, moves);
    }
  }

  /** Takes the oldest pages for as long as they leave for free or lengthen one I/O. */
  private void demote(int tier, Moves moves) {
    Tiers tiers = tiers();
    long runEnd = Page.NONE;
    int runPages = 0;
    while (tiers.free(tier) < tiers.capacity(tier) * freeShare && tiers.oldest(tier) != Page.NONE) {
      long page = tiers.oldest(tier);
      int below = tier + 1;
      while (tiers.free(below) == 0) {
        below++;
      }
      if (below != tiers.home() || !tiers.page(page).isClean()) {
        boolean fits = runPages == 0 || (page == runEnd && runPages < LIMIT_RUN_PAGES);
        if (!fits || !tiers.isIdle(tier) || !tiers.isIdle(below)) {
          return;
        }
        runEnd = page + 1;
        runPages++;
      }
      if (!moves.move(page, below)) {
        return;
      }
    }
  }
}
