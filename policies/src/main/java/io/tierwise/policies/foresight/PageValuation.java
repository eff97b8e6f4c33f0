package io.tierwise.policies.foresight;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.core.PageQueries;
import io.tierwise.policies.reuse.VictimSampler;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;

/**
 * Turns the {@code keep} agent's prediction into the value of caching a page: the nanoseconds that
 * it is expected to save, divided by the share of the horizon for which it occupies its place.
 *
 * <pre>
 * value = expected saving / (P(not used soon) + MIN_OCCUPANCY) + recency bonus
 * </pre>
 */
final class PageValuation implements VictimSampler.Valuation {
  /** Even a page that is sure to be used occupies its place for this share of the horizon. */
  private static final float MIN_OCCUPANCY = 0.05f;

  /** The value of a page from a workload that has ended is multiplied by this. */
  private static final float STALE_FACTOR = 0.02f;

  /** The recency bonus is a share of what a page saves in a read of this length. */
  private static final int BONUS_READ_PAGES = 16;

  /**
   * The bonus of a prefetched page decays this many times as fast: its read comes soon or never.
   */
  private static final int PREFETCH_DECAY = 16;

  /** The weight of a write-back's cost in the choice among dirty victims. */
  private static final float WRITE_BACK_WEIGHT = 0.2f;

  private final Agents agents;
  private final WorkloadHistory history;
  private final KeepFeatures features;
  private final CostModel costs;
  private final float[] probabilities = new float[NextUse.SUPPORT.atoms()];

  PageValuation(Agents agents, WorkloadHistory history, KeepFeatures features, CostModel costs) {
    this.agents = agents;
    this.history = history;
    this.features = features;
    this.costs = costs;
  }

  /** The value of a page that is on a faster tier. */
  @Override
  public float value(Page page) {
    agents.masses(Foresight.KEEP, features.of(page).state, probabilities);
    float value = expectedSaving(!page.isClean(), page.lastRequestPages()) / occupancy();
    if (history.isUnreadPrefetch(page)) {
      value +=
          costs.parameters.get(Parameter.PREFETCH_BONUS)
              * recencyBonus(PREFETCH_DECAY * page.sinceMove());
    } else if (page.age() != Page.NEVER && !page.lastWasWrite()) {
      value += recencyBonus(PageQueries.inactiveFor(page));
    }
    return history.isStale(page) ? STALE_FACTOR * value : value;
  }

  /** Favours pages with many dirty neighbours, since a long run frees more for its one seek. */
  @Override
  public float writeBackPenalty(int tier, long page) {
    return WRITE_BACK_WEIGHT * costs.writeBackWait(dirtyRunEstimate(tier, page));
  }

  /** The value of admitting a page of a read, which costs a write to the faster tier. */
  float admissionValue(Page page, Request read) {
    agents.masses(Foresight.KEEP, features.after(page, false, read.pages()).state, probabilities);
    float value = (expectedSaving(false, read.pages()) - costs.wear()) / occupancy();
    // Only a page that LRU would still hold gets the bonus, since it has shown that it comes back.
    return page.age() < history.capacity ? value + recencyBonus(0) : value;
  }

  /** The value of buffering a page of a write, which saves writing and flushing home at once. */
  float bufferingValue(Request write) {
    return (costs.homeWrite(write.pages()) + costs.homeFlush(write.pages())) / MIN_OCCUPANCY;
  }

  /**
   * Protects a page for a while after it was read, by {@code bonus / (1 + (t / halfLife)^2)}. When
   * a workload starts to reread pages, the agent learns so only after they would have been evicted.
   */
  private float recencyBonus(long inactiveAccesses) {
    float halfLife =
        costs.parameters.get(Parameter.EVICT_RECENCY_HALF_LIFE) * (float) history.capacity;
    float halfLives = (float) inactiveAccesses / halfLife;
    float saving = costs.transferSaving() + (costs.seek() + costs.readOverhead) / BONUS_READ_PAGES;
    return costs.parameters.get(Parameter.EVICT_RECENCY_BONUS)
        * saving
        / (1 + halfLives * halfLives);
  }

  private float occupancy() {
    return probabilities[NextUse.NONE] + MIN_OCCUPANCY;
  }

  /** Overwriting saves nothing, unless it spares a dirty page a write-back. */
  private float expectedSaving(boolean dirty, int requestPages) {
    float saving = costs.readSaving(probabilities);
    if (!dirty) {
      return saving;
    }
    float writeBack = costs.writeBackWait(Math.max(1, requestPages));
    float savedShare = costs.parameters.get(Parameter.WRITE_BACK_SAVED_SHARE);
    return saving + savedShare * probabilities[NextUse.WRITE] * writeBack;
  }

  /** The length of the dirty run around a page, from probes at doubling distances. */
  private int dirtyRunEstimate(int tier, long page) {
    int pages = 1;
    for (int direction = 1; direction >= -1; direction -= 2) {
      int reached = 0;
      for (int step = 1; step < costs.maxWriteBackPages(); step *= 2) {
        Page other = history.tiers.page(page + (long) direction * step);
        if (other.tier() != tier || other.isClean()) {
          break;
        }
        reached = step;
      }
      pages += reached;
    }
    return pages;
  }
}
