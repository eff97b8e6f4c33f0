package io.tierwise.policies.foresight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.policies.reuse.PrefetchWindow;
import io.tierwise.policies.reuse.VictimSampler;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Prefetching under an agent that gives every page the same probability of being read. */
class PrefetchTest {
  private static final int REACH = ForesightFixture.CAPACITY / 8;

  private final ForesightFixture.ProposedMoves batch = new ForesightFixture.ProposedMoves();

  /** Serves a request that misses, and proposes the first prefetch for it. */
  private Prefetcher prefetchAfter(ForesightFixture host, Request request) {
    var features = new FetchFeatures(host.history);
    VictimSampler.Valuation nothing = page -> 0;
    var evictor =
        new CleanEvictor(
            host.tiers,
            host.thresholds,
            new VictimSampler(host.tiers, nothing, new SplittableRandom(1), 1),
            new VictimRuns(host.tiers, host.costs, nothing, host.thresholds));
    var prefetcher =
        new Prefetcher(
            host.tiers,
            host.costs,
            new PrefetchPlanner(host.agents, host.history, features, host.costs, host.thresholds),
            new PrefetchFrontier(host.tiers, () -> REACH),
            evictor);
    // The cost model is told of no request, so it sees a second of idle time and expects no wait.
    host.serve(false, 1_000_000, 1);
    features.read(request);
    host.serve(request.isWrite(), request.firstPage(), request.pages());
    prefetcher.record(request, true);
    prefetcher.prefetch(batch);
    return prefetcher;
  }

  private static List<Long> pages(long from, long to) {
    return LongStream.range(from, to).boxed().toList();
  }

  @Test
  void pagesThatAreSureToBeReadAreFetchedAheadFirstAsFarAsTheReach() {
    var host = new ForesightFixture(0, 0, 1, 0);
    Prefetcher prefetcher = prefetchAfter(host, host.request(false, 1000, 4));
    assertThat(batch.pages()).isEqualTo(pages(1004, 1004 + REACH));

    batch.pages().clear();
    prefetcher.prefetch(batch);
    assertThat(batch.pages()).containsExactlyInAnyOrderElementsOf(pages(1000 - REACH, 1000));
    assertThat(prefetcher.hasDeferredWork()).isFalse();
  }

  @Test
  void aPrefetchCrossesAShortGapOfCachedPagesButNotALongOne() {
    // Half of a read's fixed 100 us pays for the transfer of 5 pages.
    var host = new ForesightFixture(0, 0, 1, 0);
    host.serve(false, 1010, 5);
    host.serve(false, 1020, 6);

    prefetchAfter(host, host.request(false, 1000, 4));
    assertThat(batch.pages())
        .isEqualTo(Stream.concat(pages(1004, 1010).stream(), pages(1015, 1020).stream()).toList());
  }

  @Test
  void nothingIsFetchedAroundAWriteOrBelowTheMinimumProbability() {
    var sure = new ForesightFixture(0, 0, 1, 0);
    prefetchAfter(sure, sure.request(true, 1000, 4));
    var unlikely = new ForesightFixture(0.94, 0, 0, 0.06);
    prefetchAfter(unlikely, unlikely.request(false, 1000, 1));

    assertThat(batch.pages()).isEmpty();
  }

  @Test
  void theFrontierJumpsOverWhatWasPrefetched() {
    var host = new ForesightFixture(1, 0, 0, 0);
    var frontier = new PrefetchFrontier(host.tiers, () -> REACH);
    host.serve(false, 1000, 60);
    assertThat(frontier.nearestAtHome(1001, 1, 1)).as("too far to search").isEqualTo(Page.NONE);

    frontier.prefetched(1000, 1030);
    frontier.prefetched(1030, 1060);
    assertThat(frontier.nearestAtHome(1001, 1, 1)).isEqualTo(1060);
  }

  @Test
  void theMinimumProbabilityRisesOnceMoreThanTwoPagesAreFetchedForEachRequested() {
    var throttle = new PrefetchThrottle(1000, Parameters.read(new Fields("defaults")));
    throttle.record(99, 200);
    assertThat(throttle.minProbability()).isCloseTo(0.07f, within(1e-5f));

    throttle = new PrefetchThrottle(1000, Parameters.read(new Fields("defaults")));
    throttle.record(99, 600);
    assertThat(throttle.minProbability()).isCloseTo(0.21f, within(1e-5f));
  }

  @Test
  void aWindowKeepsItsFarPagesWhenItAdvances() {
    var window = new PrefetchWindow(-1, 4);
    window.start(100, 2);
    window.add(4, 4, 0.9f);
    window.add(8, 4, 0.5f);

    window.advance(6);
    assertThat(window.page(0)).isEqualTo(94);
    assertThat(window.lowest(6)).isEqualTo(89);
    assertThat(window.lead()).isEqualTo(8);
    assertThat(window.segments()).isEqualTo(1);
    assertThat(window.pagesAtHome(0)).isEqualTo(3);
    assertThat(window.prediction(0)).isEqualTo(0.5f);
  }
}
