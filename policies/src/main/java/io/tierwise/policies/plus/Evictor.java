package io.tierwise.policies.plus;

import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;

/**
 * The migration agent. It samples each faster tier's pages and moves down those worth least. What
 * they are worth is also the bar that a page must clear to enter the tier.
 */
final class Evictor {
  private static final int SURVEY_REQUESTS = 32;

  /** A dirty page worth less than this many times the bar only stays for want of a write-back. */
  private static final float STUCK_BARS = 1.5f;

  /**
   * Below this part of {@link PlusRules#stuckShare}, nothing is written back before room is needed.
   */
  private static final float TOLERATED = 0.4f;

  /** The share of a copy that requests may always be expected to wait. */
  private static final float HARMLESS_EXPOSURE = 0.05f;

  private final Tiers tiers;
  private final Prices prices;
  private final PlusRules rules;
  private final VictimSample sample;
  private final float[] bar;
  private final float[] stuckShare;
  private float largestPages;
  private long requests;
  private long copiedAtRequest;

  Evictor(Tiers tiers, Prices prices, PlusRules rules, VictimSample sample) {
    this.tiers = tiers;
    this.prices = prices;
    this.rules = rules;
    this.sample = sample;
    bar = new float[tiers.count()];
    stuckShare = new float[tiers.count()];
  }

  private boolean hasPlentyOfRoom(int tier) {
    return tier == tiers.home() || tiers.free(tier) > 2 * reserve(tier) + tiers.capacity(tier) / 8f;
  }

  /** Zero while the tier has plenty of room, since then no page displaces another. */
  float bar(int tier) {
    return hasPlentyOfRoom(tier) ? 0 : bar[tier];
  }

  /** The fastest tier from {@code fastest} on that has room, and whose bar this worth clears. */
  int tierFor(float worth, int fastest) {
    int tier = fastest;
    while (tier < tiers.home() && (worth <= bar(tier) || tiers.free(tier) == 0)) {
      tier++;
    }
    return tier;
  }

  /** Looks at a tier now and then, or a bar that lets nothing in would never fall. */
  void served(int requestPages) {
    largestPages = Math.max((float) requestPages, largestPages * 0.9999f);
    int tier = (int) (++requests / SURVEY_REQUESTS % tiers.home());
    if (requests % SURVEY_REQUESTS == 0 && tiers.known(tier) > tiers.capacity(tier) / 2) {
      sample.draw(tier, true, bar[tier] * STUCK_BARS);
      settleBar(tier, sample.clean() != Page.NONE ? sample.cleanWorth() : sample.dirtyWorth());
      stuckShare[tier] += (sample.stuckShare() - stuckShare[tier]) / 100;
    }
  }

  /** Slower tiers first, since they take the faster ones' pages. At most one copy is started. */
  void makeRoom(Moves moves) {
    boolean copying = false;
    for (int tier = tiers.home() - 1; tier >= 0 && !copying; tier--) {
      copying = tiers.free(tier) < tiers.capacity(tier) / 4f && makeRoom(tier, moves);
    }
  }

  private boolean makeRoom(int tier, Moves moves) {
    boolean stuck = stuckShare[tier] > TOLERATED * rules.stuckShare();
    if (!stuck && tiers.free(tier) >= reserve(tier)) {
      return false;
    }
    boolean mayCopy = mayCopy(tier, tier + 1);
    while (tiers.free(tier) < reserve(tier) || (mayCopy && stuck)) {
      boolean needed = tiers.free(tier) < reserve(tier);
      sample.draw(tier, mayCopy, 0);
      if (sample.dirty() != Page.NONE
          && sample.dirtyWorth()
              <= (needed ? Math.max(sample.cleanWorth(), bar[tier]) : bar[tier] * STUCK_BARS)) {
        int below = tierFor(sample.dirtyWorth() - prices.wear(), tier + 1);
        // A busy device further down must not hold this tier up while the next has room.
        boolean skip = below == tier + 1 || mayCopy(tier, below) || tiers.free(tier + 1) == 0;
        return copy(tier, sample.dirty(), skip ? below : tier + 1, moves);
      } else if (!needed || sample.clean() == Page.NONE) {
        return false;
      }
      int below = tierFor(sample.cleanWorth() - prices.wear(), tier + 1);
      boolean keep = below != tiers.home();
      if (keep && !tiers.isIdle(below) && tiers.free(tier) > reserve(tier) / 2) {
        return false;
      }
      settleBar(tier, sample.cleanWorth());
      if (keep && tiers.isIdle(below)) {
        return copy(tier, sample.clean(), below, moves);
      } else if (!moveRun(tier, sample.clean(), tiers.home(), moves)) {
        return false;
      }
    }
    return false;
  }

  /**
   * The more of a tier is stuck, the more waiting a copy may cause: at most one for each request.
   */
  private boolean mayCopy(int tier, int below) {
    float pressure =
        tiers.free(tier) == 0 ? Float.MAX_VALUE : stuckShare[tier] / rules.stuckShare();
    return (tiers.isIdle(below) || (pressure > 1 && copiedAtRequest != requests))
        && prices.exposure(below) <= HARMLESS_EXPOSURE + pressure;
  }

  private boolean copy(int tier, long page, int below, Moves moves) {
    copiedAtRequest = requests;
    if (below == tiers.home()) {
      prices.wroteBack();
    }
    return moveRun(tier, page, below, moves);
  }

  /**
   * Takes the page with the neighbours that share its history, or that ride on its seek cheaply.
   */
  private boolean moveRun(int tier, long number, int below, Moves moves) {
    Page page = tiers.page(number);
    boolean clean = page.isClean();
    long rest = VictimSample.rest(page);
    int uses = page.reads() + page.writes();
    if (!moves.move(number, below)) {
      return false;
    }
    // A neighbour that stays will need a write-back of its own: say half of one of four pages.
    float riderWorth = bar[tier] + prices.writeBack(4) / 2;
    int pages = 1;
    for (int direction = 1; direction >= -1; direction -= 2) {
      for (long next = number + direction; pages < rules.runPages(); next += direction, pages++) {
        Page other = tiers.page(next);
        if (other.tier() != tier || other.isClean() != clean) {
          break;
        }
        boolean twin =
            other.reads() + other.writes() == uses
                && Math.abs(VictimSample.rest(other) - rest) <= rules.runPages();
        if (!(twin || (!clean && sample.worth(other) <= riderWorth)) || !moves.move(next, below)) {
          break;
        }
      }
    }
    return true;
  }

  private void settleBar(int tier, float worth) {
    bar[tier] += (worth - bar[tier]) / 32;
  }

  /** Clean pages leave at no cost, so only room for the next request or two is kept free. */
  private float reserve(int tier) {
    float capacity = (float) tiers.capacity(tier);
    return Math.min(
        capacity / 10, Math.max(capacity / 100, largestPages + rules.readAroundPages()));
  }
}
