package io.tierwise.environments.tiering;

import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.sim.Timing;
import java.util.List;

/** A modelled host: its storage system and how traces are replayed on it. */
public record Scenario(Hss hss, boolean cleanCopies, Timing timing) {
  /** Sizes the tiers for a workload. An untiered system is its fastest device alone. */
  Layout layout(Workload workload, boolean untiered) {
    List<Integer> capacities = hss.capacityPages(workload.stats().distinctPages());
    return untiered
        ? Layout.simulated(hss.devices().subList(0, 1), List.of(), hss.pageBytes(), cleanCopies)
        : Layout.simulated(hss.devices(), capacities, hss.pageBytes(), cleanCopies);
  }
}
