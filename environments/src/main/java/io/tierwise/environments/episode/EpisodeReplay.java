package io.tierwise.environments.episode;

import io.tierwise.environments.experiment.Latencies;
import io.tierwise.environments.workload.Testbed;
import io.tierwise.policies.agent.Agents;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.trace.TraceReader;
import java.util.Optional;

/** One replay of an episode under some agents. Used by one thread at a time. */
final class EpisodeReplay {
  /**
   * The first part of an episode, its length over this, is not measured. From empty tiers, a policy
   * would be rewarded for leaving as many dirty pages behind as it can.
   */
  private static final int WARMUP_DIVISOR = 4;

  final Episode episode;
  final Agents agents;
  private final StorageHost host;
  private final TraceReader reader;

  /** A real volume is not measured, since taking its counters would reset those of its daemon. */
  private final boolean measured;

  private final long warmupRequests;
  private Latencies latencies = new Latencies();
  private final StorageHost.Replies replies = (op, latencyNanos) -> latencies.add(latencyNanos);
  private long issued;

  EpisodeReplay(Episode episode, Testbed testbed, Agents agents, Policy policy) {
    this.episode = episode;
    this.agents = agents;
    host = testbed.start(episode.workload(), policy, false);
    reader = episode.workload().trace().open();
    measured = !testbed.isReal();
    warmupRequests = episode.workload().stats().requests() / WARMUP_DIVISOR;
  }

  /** Issues the next read or write, after any flushes and discards. False if there is none. */
  boolean next() {
    if (measured && issued == warmupRequests) {
      latencies = new Latencies();
      host.takeCounters();
    }
    while (reader.nextOperation()) {
      issued += reader.op().isTransfer() ? 1 : 0;
      host.submit(reader, replies);
      if (reader.op().isTransfer()) {
        return true;
      }
    }
    return false;
  }

  /** The number, in the whole trace, of the request that comes next. */
  long position() {
    return episode.firstRequest() + issued;
  }

  /** Waits for the last replies. Empty if none was measured. */
  Optional<RunCost> finish() {
    host.awaitReplies();
    return !measured || latencies.count() == 0
        ? Optional.empty()
        : Optional.of(
            new RunCost(
                latencies.meanUs(),
                latencies.percentileUs(99),
                1.0 + host.takeCounters().written(0)));
  }
}
