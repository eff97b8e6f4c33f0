package io.tierwise.policies.heuristic;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import io.tierwise.storage.policy.Policy;

/** The papers' ideal: a fastest device large enough for everything, so nothing ever moves. */
public final class FastOnly implements Recipe {
  @Override
  public Policy create(Agents agents) {
    return new Forgetful() {};
  }

  @Override
  public boolean isUntiered() {
    return true;
  }
}
