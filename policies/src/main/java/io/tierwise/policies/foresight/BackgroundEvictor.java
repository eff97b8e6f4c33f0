package io.tierwise.policies.foresight;

import io.tierwise.policies.reuse.AdmissionThresholds;
import io.tierwise.policies.reuse.SamplingEvictor;
import io.tierwise.policies.reuse.VictimSampler;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;

/** Decides when pages are demoted or written back between requests, and to which tier. */
final class BackgroundEvictor extends SamplingEvictor {

  private record TunedLimits(Parameters parameters) implements DirtyLimits {
    @Override
    public float coldFactor() {
      return parameters.get(Parameter.WRITE_BACK_COLD_FACTOR);
    }

    @Override
    public float background() {
      return parameters.get(Parameter.WRITE_BACK_IDLE_SHARE);
    }

    @Override
    public float forced() {
      return parameters.get(Parameter.WRITE_BACK_FORCED_SHARE);
    }
  }

  /** The estimates of clean and of cold dirty shares are averages over about this many surveys. */
  private static final int SMOOTHING = 32;

  /** With this share of clean pages to evict, a write-back can wait until a run of reads ends. */
  private static final float AMPLE_CLEAN_SHARE = 0.3f;

  /** What is left of the largest burst's size after each further request. */
  private static final float BURST_DECAY = 0.9998f;

  private final CostModel costs;
  private final VictimRuns runs;
  private final float[] cleanShares;

  /** The pages admitted since room was last made, and the recent peak of that. */
  private int admittedPages;

  private float burstPages;

  BackgroundEvictor(
      Tiers tiers,
      CostModel costs,
      AdmissionThresholds thresholds,
      VictimSampler sampler,
      VictimRuns runs) {
    super(tiers, thresholds, sampler, new TunedLimits(costs.parameters), SMOOTHING);
    this.costs = costs;
    this.runs = runs;
    cleanShares = new float[tiers.count()];
  }

  /** Records a request that has brought this many pages to faster tiers. */
  void admitted(int pages) {
    admittedPages += pages;
    burstPages = Math.max((float) admittedPages, burstPages * BURST_DECAY);
    thresholds.expectBurst(burstPages);
    countRequest();
  }

  @Override
  public boolean makeRoom(Moves moves) {
    admittedPages = 0;
    return super.makeRoom(moves);
  }

  @Override
  protected void surveyed(int tier, VictimSampler.Candidates found) {
    cleanShares[tier] += (found.cleanShare() - cleanShares[tier]) / SMOOTHING;
  }

  @Override
  protected float waitShare(int tier) {
    return costs.waitShare(tier);
  }

  @Override
  protected boolean mayCopy(int tier, int toTier) {
    boolean waitsForRun =
        toTier == tiers.home()
            && costs.wouldInterruptRun()
            && cleanShares[tier] > AMPLE_CLEAN_SHARE
            && tiers.free(tier) > thresholds.reserve(tier) / 2;
    return !waitsForRun && super.mayCopy(tier, toTier);
  }

  @Override
  protected int tierForDirty(int tier, float value) {
    return thresholds.tierFor(value, tier + 1, false);
  }

  @Override
  protected boolean demoteDirty(int tier, long page, int toTier, Moves moves) {
    long highest = runs.move(tier, page, toTier, moves);
    if (highest != Page.NONE && toTier == tiers.home()) {
      costs.wroteBack(highest + 1);
    }
    return highest != Page.NONE;
  }

  /** A copy to a middle tier waits for idle time, until half the reserve is used up. */
  @Override
  protected Demotion demoteClean(int tier, long page, float value, Moves moves) {
    thresholds.recordVictim(tier, value);
    int toTier = thresholds.tierFor(value - (float) tiers.writeNanos(tier + 1, 1), tier + 1, false);
    boolean copies = toTier != tiers.home();
    boolean waits =
        copies && !tiers.isIdle(toTier) && tiers.free(tier) > thresholds.reserve(tier) / 2;
    if (waits || runs.move(tier, page, toTier, moves) == Page.NONE) {
      return Demotion.NONE;
    }
    return copies ? Demotion.COPYING : Demotion.DROPPED;
  }
}
