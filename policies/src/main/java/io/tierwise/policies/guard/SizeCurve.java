package io.tierwise.policies.guard;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.core.ForwardingPolicy;
import io.tierwise.policies.core.PageQueries;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a policy, and estimates what its host's latency would be with smaller and larger faster
 * tiers, and with none. It simulates each size on a sample of the traffic, in the background and in
 * bounded memory, and corrects all of them by how far the present size is from what was measured.
 */
public final class SizeCurve extends ForwardingPolicy {
  private static final List<Double> MULTIPLES = List.of(0.25, 0.5, 1.0, 2.0, 4.0);
  private static final int PRESENT = MULTIPLES.indexOf(1.0);

  /** The simulation after those of the sizes. */
  private static final int NO_FAST_TIER = MULTIPLES.size();

  /**
   * The most pages that the faster tiers hold in the simulation of the present size. With more, a
   * busy host would outrun the simulations, and the larger ones would stay cold.
   */
  private static final int MAX_PAGES = 1 << 10;

  /** A simulation starts empty, and counts once it has had this many accesses for each page. */
  private static final int WARM_UP_ACCESSES = 2;

  /** The weight of a sample falls by a factor of e over this many sampled operations. */
  private static final double MEMORY_OPERATIONS = 1000;

  private final Policy policy;
  private final Supplier<Policy> copies;
  private volatile @Nullable Monitor monitor;

  /** {@code copies} makes policies that decide as this one does, and learn nothing. */
  public SizeCurve(Policy policy, Supplier<Policy> copies) {
    this.policy = policy;
    this.copies = copies;
  }

  /** Empty until there has been some traffic. Any thread may ask. */
  public Optional<SizeEstimate> estimate() {
    return Optional.ofNullable(monitor).map(current -> current.estimate);
  }

  @Override
  protected Policy inner() {
    return policy;
  }

  @Override
  public void attach(Tiers tiers) {
    policy.attach(tiers);
    monitor = new Monitor(tiers);
  }

  @Override
  public void place(Request request, Placement placement) {
    requireNonNull(monitor).traffic.arrived(request);
    policy.place(request, placement);
  }

  @Override
  public void served(Request request, Outcome outcome) {
    policy.served(request, outcome);
    requireNonNull(monitor).traffic.served(request, outcome.latencyNanos());
    requireNonNull(monitor).simulateIfDue();
  }

  @Override
  public void flushed(long latencyNanos) {
    policy.flushed(latencyNanos);
    requireNonNull(monitor).traffic.flushed(latencyNanos);
  }

  @Override
  public void discarded(long firstPage, int pages, long latencyNanos) {
    policy.discarded(firstPage, pages, latencyNanos);
    requireNonNull(monitor).traffic.discarded(firstPage, pages, latencyNanos);
  }

  private final class Monitor {
    final TrafficSampler traffic;
    volatile @Nullable SizeEstimate estimate;
    private final Tiers tiers;
    private final BackgroundTask background;
    private final List<TierLayout> layouts = new ArrayList<>();
    private final long presentBytes;
    private final boolean overlapsRequests;

    /** Made at the first sample, so that a daemon does not wait for them as it starts. */
    private @Nullable ShadowSimulations shadows;

    // Moving averages of the latency: each simulation's, and the host's.
    private final double[] simulatedNanos = new double[NO_FAST_TIER + 1];
    private double measuredNanos;
    private double weight;

    /** The samples' fair size over their real one, as a moving average. */
    private double shortfall;

    Monitor(Tiers tiers) {
      this.tiers = tiers;
      int ratio = ShadowSimulations.sampleRatio(tiers, MAX_PAGES);
      traffic = new TrafficSampler(tiers, ratio);
      background = new BackgroundTask(tiers);
      MULTIPLES.forEach(multiple -> layouts.add(ShadowSimulations.layout(tiers, ratio, multiple)));
      layouts.add(ShadowSimulations.layout(tiers, ratio, 0));
      presentBytes = PageQueries.cacheCapacity(tiers) * tiers.pageBytes();
      overlapsRequests = tiers.overlapsRequests();
    }

    void simulateIfDue() {
      if (traffic.isFull() && background.isFree()) {
        RequestSample sample = traffic.take();
        double meanNanos = traffic.takeMeanNanos();
        double fairSize = traffic.takeFairSize();
        Caching caching = tiers.caching();
        background.start(() -> simulate(sample, fairSize, caching, meanNanos));
      }
    }

    /**
     * A sample that has too few of the hottest pages, or too many, is wrong in its hits and not in
     * its misses. So, as in SHARDS, time is shared among the operations that it should have had.
     */
    private void simulate(
        RequestSample sample, double fairSize, Caching caching, double meanNanos) {
      if (shadows == null) {
        // A policy that gives no advice leaves every page at home.
        List<Policy> policies =
            Stream.concat(
                    Stream.generate(copies).limit(MULTIPLES.size()), Stream.of(new Policy() {}))
                .toList();
        shadows = new ShadowSimulations(layouts, policies, caching, overlapsRequests);
      }
      double[] nanos = shadows.replay(sample, caching);
      weight = weight * Math.exp(-sample.size() / MEMORY_OPERATIONS) + 1;
      measuredNanos += (meanNanos - measuredNanos) / weight;
      for (int at = 0; at < nanos.length; at++) {
        simulatedNanos[at] +=
            (Math.max(1, nanos[at] / sample.size()) - simulatedNanos[at]) / weight;
      }
      shortfall += (fairSize / sample.size() - shortfall) / weight;
      estimate = estimateAfter(shadows.accesses());
    }

    private SizeEstimate estimateAfter(long accesses) {
      double present = simulatedNanos[PRESENT] / shortfall;
      List<SizeEstimate.Point> curve = new ArrayList<>();
      for (int at = 0; at < MULTIPLES.size(); at++) {
        if (accesses >= WARM_UP_ACCESSES * layouts.get(Math.max(at, PRESENT)).fasterPages()) {
          double multiple = MULTIPLES.get(at);
          double nanos =
              GuardEstimate.onHost(simulatedNanos[at] / shortfall, present, measuredNanos);
          curve.add(
              new SizeEstimate.Point(multiple, (long) (multiple * presentBytes), nanos / 1e3));
        }
      }
      // A host that beats its simulation has more hits, which says nothing of the slowest tier.
      double without = simulatedNanos[NO_FAST_TIER] + Math.max(0, measuredNanos - present);
      return new SizeEstimate(measuredNanos / 1e3, without / 1e3, curve);
    }
  }
}
