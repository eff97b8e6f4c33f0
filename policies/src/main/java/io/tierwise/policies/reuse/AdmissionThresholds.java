package io.tierwise.policies.reuse;

import io.tierwise.storage.policy.Tiers;

/**
 * The value that a page must exceed to enter each faster tier. It is a moving average of the values
 * of that tier's victims, since those are what a new page displaces.
 */
public final class AdmissionThresholds {
  /** The moving average gives the newest victim a weight of one over this. */
  private static final int SMOOTHING = 32;

  private static final float MIN_RESERVE_SHARE = 0.01f;

  /** The reserve is at most the capacity over this. */
  public static final int RESERVE_DIVISOR = 10;

  private final Tiers tiers;
  private final float[] victimValues;
  private float burstPages;
  private float limitPages = Float.MAX_VALUE;

  public AdmissionThresholds(Tiers tiers) {
    this.tiers = tiers;
    victimValues = new float[tiers.count()];
  }

  /** Zero while the tier has plenty of room, since then no page displaces another. */
  public float of(int tier) {
    return tier == tiers.home() || tiers.free(tier) > 2 * reserve(tier) + tiers.capacity(tier) / 8f
        ? 0
        : victimValues[tier];
  }

  /**
   * The fastest tier from {@code fastest} on whose threshold this value exceeds.
   *
   * @param mayEvict whether a tier without a free page counts too
   */
  public int tierFor(float value, int fastest, boolean mayEvict) {
    int tier = fastest;
    while (tier < tiers.home() && (value <= of(tier) || (tiers.free(tier) == 0 && !mayEvict))) {
      tier++;
    }
    return tier;
  }

  /** The average value of the tier's recent victims, however much room it has. */
  public float victimValue(int tier) {
    return victimValues[tier];
  }

  public void recordVictim(int tier, float value) {
    victimValues[tier] += (value - victimValues[tier]) / SMOOTHING;
  }

  /** Sets how many pages may enter a tier before the policy can next make room. */
  public void expectBurst(float pages) {
    burstPages = pages;
  }

  /** Sets the most that {@link #reserve} may be on the fastest tier. */
  public void limitReserve(int pages) {
    limitPages = (float) pages;
  }

  /** Whether all that is used fits on a tier, so that nothing should leave it. */
  public boolean holdsAll(int tier) {
    return tier == 0 && limitPages == 0;
  }

  /**
   * The pages to keep free: one burst, but between 1% and 10% of the tier. More is not needed,
   * because clean pages leave at no cost.
   */
  public float reserve(int tier) {
    float capacity = (float) tiers.capacity(tier);
    float wanted =
        Math.min(capacity / RESERVE_DIVISOR, Math.max(capacity * MIN_RESERVE_SHARE, burstPages));
    return tier == 0 ? Math.min(limitPages, wanted) : wanted;
  }
}
