package io.tierwise.policies.guard;

import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Tiers;

/** What a {@link Guard} compares its policy with, and can act as. */
interface Fallback {
  String label();

  Policy create();

  /** The factor on its simulated latency when it challenges. Infinite if it may not take over. */
  double handicapOn(Tiers tiers);
}
