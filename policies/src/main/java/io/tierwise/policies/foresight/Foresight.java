package io.tierwise.policies.foresight;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.reuse.AdmissionThresholds;
import io.tierwise.policies.reuse.VictimSampler;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import org.jspecify.annotations.Nullable;

/**
 * Predicts each page's {@link NextUse}, which depends only on the workload, and works out from the
 * devices' {@link CostModel} what to admit, prefetch and evict. The {@code keep} agent predicts for
 * the pages of requests and of the faster tiers, and the {@code fetch} agent for those near a read.
 * A {@link Tuner} fits the {@link Parameters} of these decisions to the host.
 */
final class Foresight implements Policy {
  static final int KEEP = 0;
  static final int FETCH = 1;
  static final int TUNE = 2;

  /** How many pages are compared to find a victim. */
  private static final int VICTIM_SAMPLES = 12;

  // A request's tag holds, from the top: whether its prefetch started early, a bit for each tier
  // that it used, and the indexes of its
  // first page at home and of the page after its last one there.
  private static final long EARLY = 1L << 62;
  private static final int INDEX_BITS = 24;
  private static final int INDEX_MASK = (1 << INDEX_BITS) - 1;

  private final Agents agents;
  private final Tiers tiers;
  private final CostModel costs;
  private final PageValuation valuation;
  private final AdmissionThresholds thresholds;

  private final CleanEvictor cleanEvictor;
  private final BackgroundEvictor backgroundEvictor;
  private final Prefetcher prefetcher;
  private final SampleSelector samples;

  private final @Nullable Tuner tuner;

  Foresight(Agents agents, Tiers tiers, Parameters parameters, boolean tuned) {
    this.agents = agents;
    this.tiers = tiers;
    costs = new CostModel(tiers, parameters);
    thresholds = new AdmissionThresholds(tiers);

    thresholds.limitReserve(0);
    var history = new WorkloadHistory(tiers);
    tuner = tuned ? new Tuner(agents, history, parameters) : null;
    var keepFeatures = new KeepFeatures(history);
    var fetchFeatures = new FetchFeatures(history);

    valuation = new PageValuation(agents, history, keepFeatures, costs);
    var victims = new VictimSampler(tiers, valuation, agents.random(), VICTIM_SAMPLES);
    var runs = new VictimRuns(tiers, costs, valuation, thresholds);
    cleanEvictor = new CleanEvictor(tiers, thresholds, victims, runs);
    backgroundEvictor = new BackgroundEvictor(tiers, costs, thresholds, victims, runs);

    var planner = new PrefetchPlanner(agents, history, fetchFeatures, costs, thresholds);
    var frontier = new PrefetchFrontier(tiers, planner::reachPages);
    prefetcher = new Prefetcher(tiers, costs, planner, frontier, cleanEvictor);

    samples =
        new SampleSelector(
            agents, history, keepFeatures, fetchFeatures, frontier, planner.usualReachPages);
  }

  @Override
  public void place(Request request, Placement placement) {
    if (tuner != null) {
      tuner.requested(request);
    }
    samples.observe(request);
    cleanEvictor.startRequest(request);
    // A request may evict clean pages once a burst has used up the free ones. A long run may not,
    // since it needs no seek at home. With more than two tiers, the next tier takes the burst.
    boolean mayEvict =
        thresholds.holdsAll(0)
            || (tiers.home() == 1 && cleanEvictor.expectsCleanPages() && !costs.isLongRun(request));
    if (mayEvict) {
      placement.dropToFit();
    }
    boolean write = request.isWrite();
    int pages = request.pages();
    long homeFrom = 0;
    long homeTo = 0;
    int tiersUsed = 0;
    int admitted = 0;
    int choice = -1;
    for (int index = 0; index < pages; index++) {
      Page page = request.page(index);
      int tier = page.tier();
      // The last page of an unaligned read is often the first of the next, so it is judged apart.
      if (tier > 0 && (choice < 0 || (!write && index == pages - 1))) {
        choice = thresholds.tierFor(admissionValue(page, request), 0, mayEvict);
      }
      if (tier > 0 && choice < tier) {
        placement.page(index, choice);
        admitted++;
        tier = write ? choice : tier;
      }
      tiersUsed |= 1 << tier;
      if (tier == tiers.home()) {
        homeFrom = homeTo == 0 ? index : homeFrom;
        homeTo = index + 1L;
      }
    }
    if (tiersUsed != 1) {
      samples.missedOrMoved();
    }
    backgroundEvictor.admitted(admitted);
    boolean early = prefetcher.startsEarly();
    if (early) {
      prefetcher.record(request, homeTo > 0);
    }
    placement.tag(
        (early ? EARLY : 0)
            | ((((long) tiersUsed << INDEX_BITS) | homeFrom) << INDEX_BITS)
            | homeTo);
  }

  @Override
  public long victim(int tier) {
    return cleanEvictor.nextVictim(tier);
  }

  @Override
  public void served(Request request, Outcome outcome) {
    long tag = outcome.tag();
    long homeTo = tag & INDEX_MASK;
    costs.served(
        request,
        outcome.latencyNanos(),
        (int) ((tag & ~EARLY) >> (2 * INDEX_BITS)),
        request.firstPage() + ((tag >> INDEX_BITS) & INDEX_MASK),
        request.firstPage() + homeTo);
    prefetcher.served(request, outcome.latencyNanos());
    if ((tag & EARLY) == 0) {
      prefetcher.record(request, homeTo > 0);
    }
    if (tuner != null) {
      tuner.served(request, outcome.latencyNanos());
    }
    agents.requestServed();
  }

  @Override
  public void flushed(long latencyNanos) {
    costs.flushed();
    if (tuner != null) {
      tuner.flushed(latencyNanos);
    }
  }

  @Override
  public void migrate(Moves moves) {
    if (!prefetcher.prefetch(moves)) {
      boolean deferredCopy = backgroundEvictor.makeRoom(moves);
      if (deferredCopy || prefetcher.hasDeferredWork()) {
        costs.retryLater(moves);
      }
    }
  }

  @Override
  public void moved(long page, int fromTier, int toTier) {
    samples.missedOrMoved();
    if (fromTier == 0) {
      cleanEvictor.evicted();
    }
  }

  /**
   * While all that is used fits, every page is admitted. After that a write always is, so that it
   * can wait for idle time and be merged with its neighbours. A long run needs no merging, and so
   * must be worth its room.
   */
  private float admissionValue(Page page, Request request) {
    if (thresholds.holdsAll(0)) {
      return Float.MAX_VALUE;
    } else if (!request.isWrite()) {
      return valuation.admissionValue(page, request);
    }
    return costs.isLongRun(request) ? valuation.bufferingValue(request) : Float.MAX_VALUE;
  }
}
