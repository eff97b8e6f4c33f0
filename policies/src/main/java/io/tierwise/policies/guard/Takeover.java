package io.tierwise.policies.guard;

import io.tierwise.policies.mover.ReadAhead;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Tiers;
import java.util.function.Consumer;

/**
 * A fallback that is to take over, with any read-ahead statistics of its simulation. Without them
 * it would not read ahead as the simulation that won did.
 */
final class Takeover {
  private final Fallback fallback;
  private final Consumer<Policy> restoreStatistics;

  /** Call it on the simulation's thread, since it copies that simulation's state. */
  Takeover(Fallback fallback, Policy simulated) {
    this.fallback = fallback;
    restoreStatistics =
        simulated instanceof ReadAhead readAhead ? readAhead.statisticsSnapshot() : policy -> {};
  }

  Policy attachedTo(Tiers tiers) {
    Policy policy = fallback.create();
    policy.attach(tiers);
    restoreStatistics.accept(policy);
    return policy;
  }
}
