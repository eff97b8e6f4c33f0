package io.tierwise.policies.guard;

import io.tierwise.policies.core.PageQueries;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Tiers;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.sim.Timing;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Small simulations of some policies on a host's own devices and traffic (Waldspurger et al.,
 * "Cache Modeling and Optimization using Miniature Simulations", USENIX ATC 2017). For one thread
 * at a time.
 */
final class ShadowSimulations {
  /** The most pages that the faster tiers of one simulation hold. */
  private static final int MAX_PAGES = 1 << 14;

  /** Dirty pages are assumed to be written back in runs of this length. */
  private static final int RUN_PAGES = 4;

  private final List<Simulator> simulators;
  private final double pageWriteBackNanos;
  private long stampNanos;
  private long repliedNanos;
  private final StorageHost.Replies addLatency = (op, latencyNanos) -> repliedNanos += latencyNanos;

  ShadowSimulations(Tiers tiers, List<Policy> policies) {
    int sampleRatio = sampleRatio(tiers);
    pageWriteBackNanos = tiers.writeNanos(tiers.home(), RUN_PAGES) / RUN_PAGES;
    TierLayout layout =
        TierLayout.simulated(
            tiers.devices(),
            IntStream.range(0, tiers.home())
                .mapToObj(tier -> Math.max(1, tiers.capacity(tier) / sampleRatio))
                .toList(),
            tiers.pageBytes(),
            tiers.keepsCleanCopies());
    Timing timing = tiers.overlapsRequests() ? Timing.CONCURRENT : Timing.CLOSED;
    simulators =
        policies.stream()
            .map(policy -> new Simulator(layout, tiers.caching(), timing, policy))
            .toList();
  }

  /** The host's tiers are this many times as large as the simulated ones. */
  static int sampleRatio(Tiers tiers) {
    long pages = PageQueries.cacheCapacity(tiers);
    return (int) Math.max(1, (pages - 1) / MAX_PAGES + 1);
  }

  /** Roughly what it would take each policy to write its dirty pages back. */
  double[] writeBackNanos() {
    return simulators.stream()
        .map(Simulator::engine)
        .mapToDouble(
            engine ->
                pageWriteBackNanos
                    * IntStream.range(0, engine.tiers().home()).map(engine::dirtyPages).sum())
        .toArray();
  }

  /** Returns each policy's sum of latencies. */
  double[] replay(RequestSample sample, Caching caching) {
    double[] nanos = new double[simulators.size()];
    for (int index = 0; index < nanos.length; index++) {
      simulators.get(index).engine().cache(caching);
      repliedNanos = 0;
      sample.replay(simulators.get(index), stampNanos, addLatency);
      nanos[index] = (double) repliedNanos;
    }
    stampNanos += sample.durationNanos();
    return nanos;
  }
}
