package io.tierwise.environments.workload;

import io.tierwise.policies.rules.HistoryFreePolicy;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.OfflinePolicy;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.sim.Timing;
import java.util.List;

/** A modelled host: its storage system and how traces are replayed on it. */
public record Scenario(Hss hss, boolean cleanCopies, Timing timing) implements Testbed {
  // Heap estimates: a policy's own tables; a rule's queues for each fast page; the engine's record
  // of each known page.
  private static final long BASE_BYTES = 2 << 20;
  private static final long QUEUE_BYTES = 125;
  private static final long ENTRY_BYTES = 72;

  /** Reads the keys that say how a system caches and how traces are replayed on it. */
  public static Scenario read(Fields fields, Hss hss) {
    return new Scenario(hss.withCaching(fields), fields.flag("cleanCopies", true), timing(fields));
  }

  public static Timing timing(Fields fields) {
    return fields
        .find("timing")
        .map(value -> value.asChoice(Timing.class))
        .orElse(Timing.CONCURRENT);
  }

  @Override
  public String name() {
    return hss.name();
  }

  @Override
  public int tiers() {
    return hss.tiers();
  }

  @Override
  public int pageBytes() {
    return hss.pageBytes();
  }

  @Override
  public boolean isReal() {
    return false;
  }

  @Override
  public StorageHost start(Workload workload, Policy policy, boolean untiered) {
    if (policy instanceof OfflinePolicy oracle) {
      oracle.foresee(workload.trace(), pageBytes());
    }
    Simulator simulator =
        new Simulator(layout(workload, untiered), hss.caching(), timingOf(workload), policy);
    if (policy instanceof HistoryFreePolicy) {
      simulator.engine().keepNoHistory();
    }
    return simulator;
  }

  /** The timing that a workload gets. Only service times say which requests overlapped. */
  public Timing timingOf(Workload workload) {
    return timing == Timing.CONCURRENT && !workload.stats().hasServiceTimes()
        ? Timing.CLOSED
        : timing;
  }

  /** About the most heap that replaying a workload takes, under any policy but an oracle. */
  public long heapBytes(Workload workload) {
    TierLayout layout = layout(workload, false);
    // Tables grow as pages come, and reading ahead brings some that the trace lacks.
    long pages = 2 * workload.stats().distinctPages();
    long fast = Math.min(layout.fasterPages(), pages);
    return BASE_BYTES
        + QUEUE_BYTES * fast
        + ENTRY_BYTES * Math.min(fast + layout.historyPages(), pages);
  }

  private TierLayout layout(Workload workload, boolean untiered) {
    List<Integer> capacities = hss.capacityPages(workload.stats().distinctPages());
    return untiered
        ? TierLayout.simulated(hss.devices().subList(0, 1), List.of(), hss.pageBytes(), cleanCopies)
        : TierLayout.simulated(hss.devices(), capacities, hss.pageBytes(), cleanCopies);
  }
}
