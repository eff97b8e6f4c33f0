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

  /** Dirty pages are assumed to be written back in runs of this length. */
  private static final int RUN_PAGES = 4;

  private final List<Simulator> simulators;
  private final double pageWriteBackNanos;
  private long stampNanos;
  private long repliedNanos;
  private final StorageHost.Replies addLatency = (op, latencyNanos) -> repliedNanos += latencyNanos;

  /** Simulates each policy on the layout at the same index. */
  ShadowSimulations(
      List<TierLayout> layouts, List<Policy> policies, Caching caching, boolean overlapsRequests) {
    Timing timing = overlapsRequests ? Timing.CONCURRENT : Timing.CLOSED;
    simulators =
        IntStream.range(0, policies.size())
            .mapToObj(at -> new Simulator(layouts.get(at), caching, timing, policies.get(at)))
            .toList();
    Tiers first = simulators.get(0).engine().tiers();
    pageWriteBackNanos = first.writeNanos(first.home(), RUN_PAGES) / RUN_PAGES;
  }

  /** The host's devices, with faster tiers of this multiple of their sampled size. */
  static TierLayout layout(Tiers tiers, int sampleRatio, double multiple) {
    return TierLayout.simulated(
        tiers.devices(),
        IntStream.range(0, tiers.home())
            .mapToObj(tier -> Math.max(1, (int) (multiple * tiers.capacity(tier) / sampleRatio)))
            .toList(),
        tiers.pageBytes(),
        tiers.keepsCleanCopies());
  }

  /** The host's tiers are this many times as large as simulated ones of at most so many pages. */
  static int sampleRatio(Tiers tiers, int mostPages) {
    long pages = PageQueries.cacheCapacity(tiers);
    return (int) Math.max(1, (pages - 1) / mostPages + 1);
  }

  /** How many page accesses each has been given. */
  long accesses() {
    return simulators.get(0).engine().tiers().accesses();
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
