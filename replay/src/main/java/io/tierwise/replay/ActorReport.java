package io.tierwise.replay;

import java.util.OptionalDouble;

/** What an acting side hands to its learner at once, whatever the algorithm. */
public sealed interface ActorReport permits EpisodeReport, ExperienceReport, RolloutReport {
  /** How much it advances a job: storage requests, or decisions for a task that counts those. */
  int requests();

  /** The number of experiences of all agents together. */
  int experiences();

  /** Empty if the agent has no experience here. */
  OptionalDouble meanReward(int agent);
}
