package io.tierwise.policies.plus;

import io.tierwise.policies.core.PageQueries;
import io.tierwise.policies.reuse.AdmissionThresholds;
import io.tierwise.policies.reuse.SamplingEvictor;
import io.tierwise.policies.reuse.VictimSampler;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;
import java.util.SplittableRandom;

/** Demotes the pages that the migration agent values least, together with their neighbours. */
final class PlusEvictor extends SamplingEvictor {
  private record FixedLimits(float coldFactor, float background, float forced)
      implements DirtyLimits {}

  private static final float COLD_FACTOR = 1.5f;

  /** Write-backs in idle time start at this part of {@link PlusRules#stuckShare}. */
  private static final float BACKGROUND_PART = 0.4f;

  private static final int DIRTY_SMOOTHING = 100;

  /** What is left of the largest request's size after each further request. */
  private static final float LARGEST_DECAY = 0.9999f;

  private final RelativeCosts costs;
  private final PlusRules rules;
  private final VictimSampler.Valuation valuation;
  private float largestRequestPages;

  PlusEvictor(
      Tiers tiers,
      AdmissionThresholds thresholds,
      VictimSampler.Valuation valuation,
      SplittableRandom random,
      RelativeCosts costs,
      PlusRules rules) {
    super(
        tiers,
        thresholds,
        new VictimSampler(tiers, valuation, random, rules.samples()),
        new FixedLimits(COLD_FACTOR, BACKGROUND_PART * rules.stuckShare(), rules.stuckShare()),
        DIRTY_SMOOTHING);
    this.costs = costs;
    this.rules = rules;
    this.valuation = valuation;
    thresholds.expectBurst((float) rules.readAroundPages());
  }

  /** Room is kept for the largest recent request and one prefetch. */
  void served(int requestPages) {
    largestRequestPages = Math.max((float) requestPages, largestRequestPages * LARGEST_DECAY);
    thresholds.expectBurst(largestRequestPages + (float) rules.readAroundPages());
    countRequest();
  }

  @Override
  protected float waitShare(int tier) {
    return costs.waitShare(tier);
  }

  @Override
  protected int tierForDirty(int tier, float value) {
    return tierBelow(tier, value);
  }

  @Override
  protected boolean demoteDirty(int tier, long page, int toTier, Moves moves) {
    if (toTier == tiers.home()) {
      costs.wroteBack();
    }
    return moveRun(tier, page, toTier, moves);
  }

  /** A page that a middle tier would take waits for it, until half the reserve is used up. */
  @Override
  protected Demotion demoteClean(int tier, long page, float value, Moves moves) {
    int toTier = tierBelow(tier, value);
    boolean staysCached = toTier != tiers.home();
    if (staysCached && !tiers.isIdle(toTier) && tiers.free(tier) > thresholds.reserve(tier) / 2) {
      return Demotion.NONE;
    }
    thresholds.recordVictim(tier, value);
    if (staysCached && tiers.isIdle(toTier)) {
      countCopy();
      return moveRun(tier, page, toTier, moves) ? Demotion.COPYING : Demotion.NONE;
    }
    return moveRun(tier, page, tiers.home(), moves) ? Demotion.DROPPED : Demotion.NONE;
  }

  private int tierBelow(int tier, float value) {
    return thresholds.tierFor(value - costs.wear(), tier + 1, false);
  }

  /**
   * Moves the page with the neighbours that have the same history, and with dirty neighbours whose
   * value is below what it saves to write them in the same I/O.
   */
  private boolean moveRun(int tier, long number, int toTier, Moves moves) {
    Page page = tiers.page(number);
    boolean clean = page.isClean();
    long inactive = PageQueries.inactiveFor(page);
    long accesses = PageQueries.accessCount(page);
    if (!moves.move(number, toTier)) {
      return false;
    }
    // A neighbour that stays needs its own write-back, taken as half its cost in a run of 4 pages.
    float maxValue = thresholds.victimValue(tier) + costs.writeBack(4) / 2;
    int pages = 1;
    for (int direction = 1; direction >= -1; direction -= 2) {
      for (long next = number + direction; pages < rules.runPages(); next += direction, pages++) {
        Page other = tiers.page(next);
        if (other.tier() != tier || other.isClean() != clean) {
          break;
        }
        boolean sameHistory =
            PageQueries.accessCount(other) == accesses
                && Math.abs(PageQueries.inactiveFor(other) - inactive) <= rules.runPages();
        boolean joins = sameHistory || (!clean && valuation.value(other) <= maxValue);
        if (!joins || !moves.move(next, toTier)) {
          break;
        }
      }
    }
    return true;
  }
}
