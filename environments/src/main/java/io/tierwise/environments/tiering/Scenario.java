package io.tierwise.environments.tiering;

import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.Clairvoyant;
import io.tierwise.storage.sim.Host;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import java.util.List;

/** A modelled host: its storage system and how traces are replayed on it. */
public record Scenario(Hss hss, boolean cleanCopies, Timing timing) implements Testbed {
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
  public Host start(Workload workload, Policy policy, boolean untiered) {
    if (policy instanceof Clairvoyant oracle) {
      oracle.foresee(workload.trace(), pageBytes());
    }
    return new Simulator(layout(workload, untiered), hss.caching(), timing, policy);
  }

  private Layout layout(Workload workload, boolean untiered) {
    List<Integer> capacities = hss.capacityPages(workload.stats().distinctPages());
    return untiered
        ? Layout.simulated(hss.devices().subList(0, 1), List.of(), hss.pageBytes(), cleanCopies)
        : Layout.simulated(hss.devices(), capacities, hss.pageBytes(), cleanCopies);
  }
}
