package io.tierwise.policies.foresight;

import io.tierwise.policies.core.PageQueries;
import io.tierwise.policies.reuse.AdmissionThresholds;
import io.tierwise.policies.reuse.VictimSampler;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;

/** Extends a victim to a run of neighbouring pages, which leave together in one I/O. */
final class VictimRuns {
  private static final int MAX_CLEAN_RUN_PAGES = 64;

  /** Neighbours whose last uses are this close, in page accesses, can share one valuation. */
  private static final int SAME_USE_ACCESSES = 64;

  /**
   * A dirty neighbour that stays needs its own write-back later. That is taken as this share of a
   * page's cost in a run of four.
   */
  private static final float LATER_WRITE_BACK_SHARE = 0.5f;

  private final Tiers tiers;
  private final CostModel costs;
  private final VictimSampler.Valuation valuation;
  private final AdmissionThresholds thresholds;

  VictimRuns(
      Tiers tiers,
      CostModel costs,
      VictimSampler.Valuation valuation,
      AdmissionThresholds thresholds) {
    this.tiers = tiers;
    this.costs = costs;
    this.valuation = valuation;
    this.thresholds = thresholds;
  }

  /**
   * Adds the victim to the batch, and then its neighbours upwards and downwards, for as long as
   * they are as clean or dirty as it is and worth no more than the tier's usual victims.
   *
   * @return the highest page that was added, or {@link Page#NONE} if the victim was refused
   */
  long move(int tier, long victim, int toTier, Moves moves) {
    Page page = tiers.page(victim);
    boolean clean = page.isClean();
    long victimInactive = PageQueries.inactiveFor(page);
    long victimAccesses = PageQueries.accessCount(page);
    if (!moves.move(victim, toTier)) {
      return Page.NONE;
    }
    float maxValue =
        thresholds.victimValue(tier)
            + (clean ? 0 : LATER_WRITE_BACK_SHARE * costs.writeBackWait(4));
    int maxPages = clean ? MAX_CLEAN_RUN_PAGES : costs.maxWriteBackPages();
    long highest = victim;
    int pages = 1;
    for (int direction = 1; direction >= -1; direction -= 2) {
      long inactive = victimInactive;
      long accesses = victimAccesses;
      for (long next = victim + direction; pages < maxPages; next += direction, pages++) {
        Page other = tiers.page(next);
        if (other.tier() != tier || other.isClean() != clean) {
          break;
        }
        // The network is asked only where the history differs from that of the last page valued.
        if (PageQueries.accessCount(other) != accesses
            || Math.abs(PageQueries.inactiveFor(other) - inactive) > SAME_USE_ACCESSES) {
          accesses = PageQueries.accessCount(other);
          inactive = PageQueries.inactiveFor(other);
          if (valuation.value(other) > maxValue) {
            break;
          }
        }
        if (!moves.move(next, toTier)) {
          break;
        }
        highest = Math.max(highest, next);
      }
    }
    return highest;
  }
}
