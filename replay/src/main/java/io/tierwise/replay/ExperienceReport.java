package io.tierwise.replay;

import java.util.List;
import java.util.OptionalDouble;

/**
 * What an acting policy hands to its learner.
 *
 * @param requests the number of storage requests that the report covers
 * @param agents one batch per agent, possibly empty, in the policy's order of agents
 */
public record ExperienceReport(int requests, List<ExperienceBatch> agents) implements ActorReport {
  public ExperienceReport {
    if (requests < 0) {
      throw new IllegalArgumentException("a report cannot cover " + requests + " requests");
    }
    agents = List.copyOf(agents);
  }

  @Override
  public OptionalDouble meanReward(int agent) {
    return agent >= agents.size() || agents.get(agent).size() == 0
        ? OptionalDouble.empty()
        : OptionalDouble.of(agents.get(agent).rewardSum() / agents.get(agent).size());
  }

  @Override
  public int experiences() {
    return agents.stream().mapToInt(ExperienceBatch::size).sum();
  }
}
