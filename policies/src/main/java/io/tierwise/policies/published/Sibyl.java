package io.tierwise.policies.published;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Attached;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Request;

/**
 * Sibyl (Singh et al., ISCA 2022): one agent places every request, and a full tier evicts by LRU.
 */
final class Sibyl extends Attached {
  private final Agents agents;
  private final PlacementAgent agent;
  private final double evictionPenalty;

  Sibyl(Agents agents, PlacementAgent agent, double evictionPenalty) {
    this.agents = agents;
    this.agent = agent;
    this.evictionPenalty = evictionPenalty;
  }

  @Override
  public void place(Request request, Placement placement) {
    agent.place(tiers(), request, placement);
    placement.evictToFit();
  }

  /** Equation 1, with its times in microseconds. */
  @Override
  public void served(Request request, Outcome outcome) {
    double penaltyPerUs =
        outcome.evictions() == 0 ? 0 : evictionPenalty * outcome.evictionNanos() / 1e3;
    double penalty = penaltyPerUs * tiers().readNanos(0, 1) / 1e3;
    agent.reward(
        outcome,
        Math.max(0, BinnedAgent.speed(tiers(), (double) outcome.latencyNanos()) - penalty));
    agents.requestServed();
  }
}
