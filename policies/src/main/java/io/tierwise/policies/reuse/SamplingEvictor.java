package io.tierwise.policies.reuse;

import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;

/**
 * Keeps a reserve of free pages on each faster tier, by demoting the least valuable of randomly
 * drawn pages. It also writes back cold dirty pages before their room is needed: those that are
 * worth little more than the victims, and stay only because they cannot leave without I/O.
 */
public abstract class SamplingEvictor {

  /** How much of a tier cold dirty pages may take. The answers may change at any time. */
  public interface DirtyLimits {
    /** A dirty page is cold if its value is at most this multiple of the victims' average. */
    float coldFactor();

    /** Above this share, they are written back while the device is idle. */
    float background();

    /** Above this share, they are written back even while it is busy. */
    float forced();
  }

  /** What came of the attempt to demote a clean page. */
  public enum Demotion {
    /** It went home without I/O, so more pages can follow in the same batch. */
    DROPPED,
    /** A copy to another tier has started. */
    COPYING,
    /** Nothing moved. */
    NONE
  }

  private static final int REQUESTS_PER_SURVEY = 32;

  /** A tier with this share free needs no attention. */
  private static final float AMPLE_FREE_SHARE = 0.25f;

  /** The share of a copy's time that the next request may always be expected to wait. */
  private static final float HARMLESS_WAIT_SHARE = 0.05f;

  protected final Tiers tiers;
  protected final AdmissionThresholds thresholds;
  private final VictimSampler sampler;
  private final DirtyLimits limits;
  private final int smoothing;
  private final float[] coldDirtyShares;
  private long requests;
  private long lastCopyAtRequest;

  /** The estimate of the cold dirty share gives a survey a weight of one over {@code smoothing}. */
  protected SamplingEvictor(
      Tiers tiers,
      AdmissionThresholds thresholds,
      VictimSampler sampler,
      DirtyLimits limits,
      int smoothing) {
    this.smoothing = smoothing;
    this.tiers = tiers;
    this.thresholds = thresholds;
    this.sampler = sampler;
    this.limits = limits;
    coldDirtyShares = new float[tiers.count()];
  }

  /** The share of a write to this tier, started now, that the next request is expected to wait. */
  protected abstract float waitShare(int tier);

  /** The tier below {@code tier} that a dirty page of this value belongs on. */
  protected abstract int tierForDirty(int tier, float value);

  /** Starts to copy a dirty page and its neighbours, and returns whether any moved. */
  protected abstract boolean demoteDirty(int tier, long page, int toTier, Moves moves);

  protected abstract Demotion demoteClean(int tier, long page, float value, Moves moves);

  /** Is told what each survey found. */
  protected void surveyed(int tier, VictimSampler.Candidates found) {}

  /**
   * Counts a request, and now and then samples a tier although no room is needed. Otherwise a
   * threshold that admits nothing would cause no evictions, and so would never fall.
   */
  protected final void countRequest() {
    int tier = (int) (++requests / REQUESTS_PER_SURVEY % tiers.home());
    if (requests % REQUESTS_PER_SURVEY == 0 && tiers.known(tier) > tiers.capacity(tier) / 2) {
      VictimSampler.Candidates found = sampler.draw(tier, true, coldValue(tier));
      thresholds.recordVictim(
          tier, found.clean() != Page.NONE ? found.cleanValue() : found.dirtyValue());
      coldDirtyShares[tier] += (found.coldDirtyShare() - coldDirtyShares[tier]) / smoothing;
      surveyed(tier, found);
    }
  }

  /**
   * Starts at most one copy. Slower tiers go first, since they take the faster ones' pages.
   *
   * @return whether a copy was put off until the devices are quieter
   */
  public boolean makeRoom(Moves moves) {
    boolean deferred = false;
    for (int tier = tiers.home() - 1; tier >= 0; tier--) {
      if (tiers.free(tier) < tiers.capacity(tier) * AMPLE_FREE_SHARE
          && (isShortOfRoom(tier) || hasDirtyBacklog(tier))) {
        boolean mayCopy = mayCopy(tier, tier + 1);
        deferred |= !mayCopy;
        if (evict(tier, mayCopy, moves)) {
          break;
        }
      }
    }
    return deferred;
  }

  /**
   * Whether a copy may start now. The pressure is the cold dirty share over its forced limit, and
   * is unbounded on a full tier. The next request may be expected to wait for that share of a copy,
   * and above a pressure of 1 a busy device takes one copy for each request.
   */
  protected boolean mayCopy(int tier, int toTier) {
    float pressure =
        tiers.free(tier) == 0 ? Float.MAX_VALUE : coldDirtyShares[tier] / limits.forced();
    return (tiers.isIdle(toTier) || (pressure > 1 && lastCopyAtRequest != requests))
        && waitShare(toTier) <= HARMLESS_WAIT_SHARE + pressure;
  }

  /** Uses up the one copy that a busy device takes for the current request. */
  protected final void countCopy() {
    lastCopyAtRequest = requests;
  }

  /** Returns whether it started a copy. */
  private boolean evict(int tier, boolean mayCopy, Moves moves) {
    while (isShortOfRoom(tier) || (mayCopy && hasDirtyBacklog(tier))) {
      boolean needsRoom = isShortOfRoom(tier);
      VictimSampler.Candidates found = sampler.draw(tier, mayCopy, 0);
      float maxDirtyValue =
          needsRoom ? Math.max(found.cleanValue(), thresholds.victimValue(tier)) : coldValue(tier);
      if (found.dirty() != Page.NONE && found.dirtyValue() <= maxDirtyValue) {
        int toTier = tierForDirty(tier, found.dirtyValue());
        // A busy device further down must not hold this tier up while the next has room.
        boolean direct = toTier == tier + 1 || mayCopy(tier, toTier) || tiers.free(tier + 1) == 0;
        countCopy();
        return demoteDirty(tier, found.dirty(), direct ? toTier : tier + 1, moves);
      } else if (!needsRoom || found.clean() == Page.NONE) {
        return false;
      }
      Demotion demotion = demoteClean(tier, found.clean(), found.cleanValue(), moves);
      if (demotion != Demotion.DROPPED) {
        return demotion == Demotion.COPYING;
      }
    }
    return false;
  }

  private boolean isShortOfRoom(int tier) {
    return tiers.free(tier) < thresholds.reserve(tier);
  }

  private boolean hasDirtyBacklog(int tier) {
    return coldDirtyShares[tier] > limits.background() && !thresholds.holdsAll(tier);
  }

  private float coldValue(int tier) {
    return thresholds.victimValue(tier) * limits.coldFactor();
  }
}
