package io.tierwise.policies.foresight;

import io.tierwise.policies.core.PageQueries;
import io.tierwise.policies.mover.PrefetchGate;
import io.tierwise.policies.reuse.PrefetchWindow;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;

/**
 * Carries out the windows that {@link PrefetchPlanner} plans for the last read. It fetches as far
 * as the expected saving exceeds the next request's expected wait. That wait falls while the
 * devices stay idle, so a window that is not worth it yet is kept until the next request.
 */
final class Prefetcher {
  private static final int MAX_SEGMENTS = 16;

  /**
   * With a lead of this many reads, and of a whole chunk, there is no hurry, and chunks are a
   * quarter of that size.
   */
  private static final int AMPLE_LEAD_READS = 4;

  private final Tiers tiers;
  private final CostModel costs;
  private final PrefetchPlanner planner;
  private final PrefetchFrontier frontier;
  private final CleanEvictor evictor;
  private final PrefetchThrottle throttle;
  private final PrefetchGate gate;

  private final boolean besideReads;

  // The windows of the last read, each with the miss cost that it was planned at.
  private final PrefetchWindow ahead = new PrefetchWindow(1, MAX_SEGMENTS);
  private final PrefetchWindow behind = new PrefetchWindow(-1, MAX_SEGMENTS);
  private float aheadMissCost;
  private float behindMissCost;

  // The last read. Its first page is forgotten once its windows are planned.
  private long readFirst = Page.NONE;
  private int readPages;
  private boolean readInRun;
  private boolean readMissed;

  Prefetcher(
      Tiers tiers,
      CostModel costs,
      PrefetchPlanner planner,
      PrefetchFrontier frontier,
      CleanEvictor evictor) {
    this.tiers = tiers;
    this.costs = costs;
    this.planner = planner;
    this.frontier = frontier;
    this.evictor = evictor;
    gate = new PrefetchGate(tiers);
    besideReads = costs.prefetchesBesideReads();
    throttle = new PrefetchThrottle(tiers.capacity(0), costs.parameters);
  }

  void served(Request request, long latencyNanos) {
    gate.served(request, latencyNanos);
  }

  /**
   * Whether a prefetch should start while its read is still under way. That is so if home can serve
   * both at once, or if other requests would otherwise come between them and move a disk's head.
   */
  boolean startsEarly() {
    return besideReads || gate.requestsOverlap();
  }

  /** Records a request. Its windows are planned when moves are next asked for. */
  void record(Request request, boolean missed) {
    ahead.clear();
    behind.clear();
    throttle.record(request.pages(), 0);
    if (!request.isWrite() && gate.allows(request)) {
      readFirst = request.firstPage();
      readPages = request.pages();
      readInRun = request.runPages() > readPages;
      readMissed = missed;
    }
  }

  /** Returns whether it started a move. */
  boolean prefetch(Moves moves) {
    if (readFirst != Page.NONE) {
      if (readMissed) {
        behindMissCost = plan(behind, readFirst - 1);
      }
      aheadMissCost = plan(ahead, readFirst + readPages);
      readFirst = Page.NONE;
    }
    return fetch(ahead, Math.min(chunkAhead(), bestLength(ahead, aheadMissCost)), moves)
        || fetch(behind, bestLength(behind, behindMissCost), moves);
  }

  /** Whether a window is left that more idle time could make worth fetching. */
  boolean hasDeferredWork() {
    return ahead.segments() + behind.segments() > 0;
  }

  private float plan(PrefetchWindow window, long from) {
    long nearest = frontier.nearestAtHome(from, window.direction(), readPages);
    return nearest == Page.NONE
        ? 0
        : planner.plan(window, nearest, readPages, readInRun, throttle.minProbability());
  }

  private int chunkAhead() {
    int chunkBytes = (int) (1024 * costs.parameters.get(Parameter.PREFETCH_CHUNK_KIB));
    int chunkPages = Math.max(1, chunkBytes / tiers.pageBytes());
    boolean hasLead = ahead.lead() >= Math.max(chunkPages, (long) AMPLE_LEAD_READS * readPages);
    return hasLead ? Math.max(1, chunkPages / 4) : chunkPages;
  }

  /** The number of pages for which saving less expected wait is highest, or 0 if it is negative. */
  private int bestLength(PrefetchWindow window, float missCost) {
    float leadWeight = costs.parameters.get(Parameter.PREFETCH_LEAD_WEIGHT);
    float waitWeight =
        costs.parameters.get(Parameter.PREFETCH_WAIT_WEIGHT)
            * (1 + leadWeight * (float) window.lead() / (float) readPages);
    int bestPages = 0;
    float bestNet = 0;
    float saving = 0;
    int pages = 0;
    for (int segment = 0; segment < window.segments(); segment++) {
      float probability = window.prediction(segment);
      pages += window.length(segment);
      saving +=
          (probability * missCost - planner.wasteCost(probability)) * window.pagesAtHome(segment);
      boolean sequential = costs.isAtHead(window.lowest(pages));
      // A seek is spent only on a prefetch that at least doubles the lead.
      if (saving > bestNet && (sequential || costs.seek() == 0 || pages >= window.lead())) {
        float net = saving - waitWeight * costs.prefetchWait(pages, sequential);
        if (net > bestNet) {
          bestNet = net;
          bestPages = pages;
        }
      }
    }
    return bestPages;
  }

  /** Moves those of the window's nearest pages that are at home, and returns whether any moved. */
  private boolean fetch(PrefetchWindow window, int pages, Moves moves) {
    if (pages == 0) {
      return false;
    }
    evictor.free(pages, moves);
    moves.readAcrossGaps();
    int moved = 0;
    int covered = 0;
    int at = 0;
    for (; at < pages && at - covered <= planner.gapPages; at++) {
      if (PageQueries.isAtHome(tiers, window.page(at))) {
        if (!moves.move(window.page(at), 0)) {
          break;
        }
        evictor.prefetched(window.page(at));
        moved++;
        covered = at + 1;
      }
    }
    if (moved > 0) {
      long start = window.lowest(covered);
      throttle.record(0, moved);
      costs.prefetched(start + covered);
      frontier.prefetched(start, start + covered);
    }
    if (moved > 0 && at == pages) {
      window.advance(covered);
    } else {
      window.clear();
    }
    return moved > 0;
  }
}
