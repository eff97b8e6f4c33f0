package io.tierwise.policies.guard;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.core.TokenBucket;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Simulates a learned policy and its {@link Fallback}s on a host's traffic, in the background.
 * Traffic beyond the rate limit is left out for all of them alike.
 */
final class ShadowMonitor {
  /** The most requests that are simulated each second, after a burst. */
  private static final double MAX_REQUESTS_PER_SECOND = 3000;

  private static final double BURST = 300_000;

  /** The most pages that the faster tiers of one simulation hold. */
  private static final int MAX_PAGES = 1 << 14;

  /**
   * After this many samples with no miss and no move, only one in this many is simulated: while the
   * fastest tier holds all that is used, no policy can do better than another.
   */
  private static final int STEADY_STRIDE = 32;

  private final Tiers tiers;

  /** Fallback i is policy i + 1 of the simulations. The rules come first. */
  private final List<Fallback> fallbacks;

  private final Agents live;
  private final Agents simulatedAgents;
  private final boolean learnsByWatching;
  private final List<Policy> simulated;
  private final ShadowSimulations shadows;
  private final PolicySelector selector;
  private final BackgroundTask background;
  private final TokenBucket rate = new TokenBucket(MAX_REQUESTS_PER_SECOND, BURST);
  private final TrafficSampler traffic;

  /** Whether a request has missed the fastest tier, or a page has moved, since the last sample. */
  private boolean missedOrMoved;

  private long steadySamples;
  // The host's measured latency, as a moving average.
  private double recentMeanNanos;
  private double recentWeight;

  private volatile GuardEstimate estimate = GuardEstimate.NONE;
  private volatile @Nullable Takeover decider;

  ShadowMonitor(Tiers tiers, Recipe recipe, Agents live, @Nullable Fallback preferred) {
    fallbacks =
        Stream.concat(Stream.of(FallbackRule.values()), Stream.ofNullable(preferred)).toList();
    this.tiers = tiers;
    this.live = live;
    learnsByWatching = recipe.learnsByWatching();
    simulatedAgents = new Agents(recipe, live.weights(), live.random().nextLong());
    simulated =
        Stream.concat(
                Stream.of(recipe.create(simulatedAgents)), fallbacks.stream().map(Fallback::create))
            .toList();
    int sampleRatio = ShadowSimulations.sampleRatio(tiers, MAX_PAGES);
    TierLayout layout = ShadowSimulations.layout(tiers, sampleRatio, 1);
    shadows =
        new ShadowSimulations(
            Collections.nCopies(simulated.size(), layout),
            simulated,
            tiers.caching(),
            tiers.overlapsRequests());
    double[] handicaps = new double[1 + fallbacks.size()];
    Arrays.setAll(
        handicaps, policy -> policy == 0 ? 1 : fallbacks.get(policy - 1).handicapOn(tiers));

    selector = new PolicySelector(handicaps, sampleRatio, tiers.readNanos(tiers.home(), 1));
    if (preferred != null) {
      selector.preferLast();
    }
    background = new BackgroundTask(tiers);
    traffic = new TrafficSampler(tiers, sampleRatio);
  }

  /** The fallback that should decide, or null for the learned policy. */
  @Nullable Takeover decider() {
    return decider;
  }

  /** Any thread may ask. */
  GuardEstimate estimate() {
    return estimate;
  }

  void arrived(Request request) {
    traffic.arrived(request);
    missedOrMoved |= request.page(0).tier() != 0;
  }

  void moved() {
    missedOrMoved = true;
  }

  void served(Request request, long latencyNanos) {
    traffic.served(request, latencyNanos);
    simulateIfDue();
  }

  void flushed(long latencyNanos) {
    traffic.flushed(latencyNanos);
    simulateIfDue();
  }

  void discarded(long firstPage, int pages, long latencyNanos) {
    traffic.discarded(firstPage, pages, latencyNanos);
    simulateIfDue();
  }

  private void simulateIfDue() {
    if (traffic.isFull() && background.isFree()) {
      RequestSample full = traffic.take();
      steadySamples = missedOrMoved ? 0 : steadySamples + 1;
      missedOrMoved = false;
      boolean wanted = steadySamples < STEADY_STRIDE || steadySamples % STEADY_STRIDE == 0;
      if (wanted && rate.take(full.work(), tiers.nowNanos())) {
        Caching caching = tiers.caching();
        double meanNanos = traffic.takeMeanNanos();
        simulatedAgents.load(live.weights());
        live.learnThrough(decider == null || learnsByWatching ? null : simulatedAgents);
        background.start(() -> compare(full, caching, meanNanos));
      }
    }
  }

  private void compare(RequestSample sample, Caching caching, double meanNanos) {
    int before = selector.decider();
    double[] nanos = shadows.replay(sample, caching);
    selector.add(nanos, shadows.writeBackNanos(), sample.size());
    recentWeight = recentWeight * PolicySelector.decay(sample.size()) + 1;
    recentMeanNanos += (meanNanos - recentMeanNanos) / recentWeight;
    int best = selector.bestRule();
    Fallback fallback = selector.decider() == 0 ? null : fallbacks.get(selector.decider() - 1);
    estimate =
        new GuardEstimate(
            fallback == null ? GuardEstimate.LEARNED : fallback.label(),
            fallbacks.get(best - 1).label(),
            1 - onHostNanos(0) / onHostNanos(best),
            recentMeanNanos / 1e3,
            onHostNanos(best) / 1e3,
            estimate.switches() + (before == selector.decider() ? 0 : 1));
    if (selector.decider() != before) {
      decider = fallback == null ? null : new Takeover(fallback, simulated.get(selector.decider()));
    }
  }

  private double onHostNanos(int policy) {
    return GuardEstimate.onHost(
        selector.meanNanos(policy), selector.meanNanos(selector.decider()), recentMeanNanos);
  }
}
