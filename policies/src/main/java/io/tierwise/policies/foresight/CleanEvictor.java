package io.tierwise.policies.foresight;

import io.tierwise.policies.mover.FreeReserve;
import io.tierwise.policies.reuse.AdmissionThresholds;
import io.tierwise.policies.reuse.VictimSampler;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import it.unimi.dsi.fastutil.longs.LongArrayList;

/**
 * Makes room at once for a request or a prefetch, by evicting clean pages, which takes no I/O.
 * While all that is used fits on the fastest tier, only unread prefetched pages give way.
 */
final class CleanEvictor {
  private static final int MAX_FAILED_DRAWS = 4;

  /** Collects a run of victims, for the engine to ask for one by one. */
  private record VictimList(LongArrayList pages) implements Moves {
    @Override
    public boolean move(long page, int toTier) {
      return pages.add(page);
    }

    @Override
    public int size() {
      return pages.size();
    }
  }

  private final Tiers tiers;
  private final AdmissionThresholds thresholds;
  private final VictimSampler sampler;
  private final VictimRuns runs;
  private final FreeReserve reserve;
  private final UnreadPrefetches unread = new UnreadPrefetches();
  private final VictimList victims = new VictimList(new LongArrayList());

  CleanEvictor(
      Tiers tiers, AdmissionThresholds thresholds, VictimSampler sampler, VictimRuns runs) {
    this.tiers = tiers;
    this.thresholds = thresholds;
    this.sampler = sampler;
    this.runs = runs;
    reserve = new FreeReserve(tiers, 1.0 / AdmissionThresholds.RESERVE_DIVISOR);
  }

  void startRequest(Request request) {
    // The victims that the last request did not need may be in use by now.
    victims.pages().clear();
    unread.remove(request);
    reserve.requested(request, unread.size());
    thresholds.limitReserve(reserve.pages());
    if (!thresholds.holdsAll(0)) {
      unread.clear();
    }
  }

  void prefetched(long page) {
    if (thresholds.holdsAll(0)) {
      unread.add(page);
    }
  }

  /** Takes note that a page has left the fastest tier. */
  void evicted() {
    reserve.evicted();
  }

  boolean expectsCleanPages() {
    return sampler.lastDrawFoundClean();
  }

  /** The next page to give way to the request that is being placed, or {@link Page#NONE}. */
  long nextVictim(int tier) {
    if (thresholds.holdsAll(tier)) {
      return unread.poll();
    } else if (victims.size() == 0) {
      VictimSampler.Candidates found = sampler.drawClean(tier);
      if (found.clean() == Page.NONE) {
        return Page.NONE;
      }
      thresholds.recordVictim(tier, found.cleanValue());
      runs.move(tier, found.clean(), tiers.home(), victims);
    }
    return victims.pages().popLong();
  }

  /** Tries to have this many pages free on the fastest tier. */
  void free(int pages, Moves moves) {
    if (thresholds.holdsAll(0)) {
      while (tiers.free(0) < pages && unread.size() > 0) {
        moves.move(unread.poll(), tiers.home());
      }
      return;
    }
    for (int failures = 0; tiers.free(0) < pages && failures < MAX_FAILED_DRAWS; ) {
      VictimSampler.Candidates found = sampler.drawClean(0);
      if (found.clean() != Page.NONE
          && runs.move(0, found.clean(), tiers.home(), moves) != Page.NONE) {
        thresholds.recordVictim(0, found.cleanValue());
      } else {
        failures++;
      }
    }
  }
}
