package io.tierwise.policies.foresight;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.core.PageQueries;
import io.tierwise.policies.reuse.AdmissionThresholds;
import io.tierwise.policies.reuse.PrefetchWindow;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;

/**
 * Decides which pages beside a read are worth prefetching, from the {@code fetch} agent's
 * probability that each is read soon.
 *
 * <p>A page that is left at home does not cost a whole miss, since that miss would prefetch its
 * neighbours too. So the miss cost of a page is the least that a miss and its window cost together,
 * divided by the pages of both that are read. The window grows while {@code probability x miss
 * cost} exceeds {@link #wasteCost}. All costs are in nanoseconds.
 */
final class PrefetchPlanner {
  private static final int USUAL_REACH_BYTES = 4 << 20;

  /** A window and its lead together usually take at most the fastest tier's capacity over this. */
  private static final int CAPACITY_DIVISOR = 8;

  // A window goes on across cached pages if there are at most this many, and if reading across
  // them takes less than this share of the fixed time of another read.
  private static final int MAX_GAP_PAGES = 64;
  private static final float MAX_GAP_SHARE = 0.5f;

  /** The next miss of a sequential run is taken to cost at least this share of a seek. */
  private static final float MIN_SEEK_SHARE = 0.2f;

  /** A page that is prefetched and never read costs the wear of this many writes. */
  private static final float WEAR_WRITES = 2;

  // The agent knows nothing of a new workload yet. So after a change, this many pages ahead of a
  // read have at least this probability, which then falls to zero over the transition.
  private static final int DEFAULT_AHEAD_PAGES = 128;
  private static final float DEFAULT_PROBABILITY = 0.15f;

  /** 4 MiB, but at most an eighth of the fastest tier. The agent learns from pages this near. */
  final int usualReachPages;

  /** The longest gap of cached pages within one prefetch. */
  final int gapPages;

  private final Agents agents;
  private final WorkloadHistory history;
  private final Tiers tiers;
  private final FetchFeatures features;
  private final CostModel costs;
  private final AdmissionThresholds thresholds;
  private final float[] probabilities = new float[NextUse.SUPPORT.atoms()];

  PrefetchPlanner(
      Agents agents,
      WorkloadHistory history,
      FetchFeatures features,
      CostModel costs,
      AdmissionThresholds thresholds) {
    this.agents = agents;
    this.history = history;
    this.features = features;
    this.costs = costs;
    this.thresholds = thresholds;
    tiers = history.tiers;
    double paidGap = MAX_GAP_SHARE * tiers.readNanos(tiers.home(), 0) / costs.homeTransfer;
    gapPages = (int) Math.min(MAX_GAP_PAGES, paidGap);
    usualReachPages =
        Math.min(USUAL_REACH_BYTES / tiers.pageBytes(), tiers.capacity(0) / CAPACITY_DIVISOR);
  }

  /**
   * Fills a window from its nearest page outwards, in segments of growing length.
   *
   * @param inRun whether the read continues a sequential run
   * @return the miss cost of a page
   */
  float plan(
      PrefetchWindow window, long nearest, int readPages, boolean inRun, float minProbability) {
    window.start(nearest, features.distance(nearest));
    float seek = costs.seek() * (inRun ? Math.max(MIN_SEEK_SHARE, costs.interruptedShare()) : 1);
    float readCost = seek + costs.readOverhead + (float) readPages * costs.transferSaving();
    float usefulPages = (float) readPages;
    float missCost = readCost / usefulPages;
    float waste = 0;
    int maxPages =
        (int)
            Math.min(
                reachPages(), scaledByReach(tiers.capacity(0) / CAPACITY_DIVISOR) - window.lead());
    for (int start = 0; !window.isFull() && start < maxPages; ) {
      int stride = Math.max(Math.max(2, Math.min(readPages, 16)), start * 3 / 4);
      int limit = Math.min(maxPages, start + stride);
      // The segment ends with its last page at home, and one near its middle stands for all.
      int end = start;
      int middle = -1;
      int pagesAtHome = 0;
      int at = start;
      for (; (at < limit || (pagesAtHome == 0 && at < maxPages)) && at - end <= gapPages; at++) {
        if (PageQueries.isAtHome(tiers, window.page(at))) {
          middle = middle < 0 || 2 * at < start + limit ? at : middle;
          end = at + 1;
          pagesAtHome++;
        }
      }
      if (pagesAtHome == 0) {
        break;
      }
      float probability = readProbability(window, start, middle);
      if (probability < minProbability || probability * missCost <= wasteCost(probability)) {
        break;
      }
      window.add(end - start, pagesAtHome, probability);
      usefulPages += probability * (float) pagesAtHome;
      waste += wasteCost(probability) * (float) pagesAtHome;
      missCost =
          Math.min(missCost, (readCost + waste + costs.prefetchWait(end, true)) / usefulPages);
      start = at - end > gapPages ? maxPages : end;
    }
    return missCost;
  }

  /** What a prefetch is expected to waste on a page. One that is read would be cached anyway. */
  float wasteCost(float probability) {
    float displaced = costs.parameters.get(Parameter.PREFETCH_DISPLACED_SHARE) * thresholds.of(0);
    return (1 - probability) * (WEAR_WRITES * costs.wear() + displaced);
  }

  /** How far from a read pages may be prefetched. */
  int reachPages() {
    return scaledByReach(usualReachPages);
  }

  private int scaledByReach(int pages) {
    return (int) (costs.parameters.get(Parameter.PREFETCH_REACH) * (float) pages);
  }

  private float readProbability(PrefetchWindow window, int segmentStart, int middle) {
    Page page = tiers.page(window.page(middle));
    agents.masses(Foresight.FETCH, features.of(page, window.lead()).state, probabilities);
    boolean justAhead =
        window.direction() > 0 && segmentStart + window.lead() < DEFAULT_AHEAD_PAGES;
    float floor = justAhead ? DEFAULT_PROBABILITY * history.transitionLeft() : 0;
    return Math.max(NextUse.readProbability(probabilities), floor);
  }
}
