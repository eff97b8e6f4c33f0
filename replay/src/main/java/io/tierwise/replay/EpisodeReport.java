package io.tierwise.replay;

import java.util.OptionalDouble;

/**
 * What an environment hands over from a part of an episode on a trace.
 *
 * @param tuning the rollouts of the policy's tuner; mostly none
 * @param trace the episode's, by its place among the job's traces
 * @param system the episode's, by its place among the job's systems
 * @param endRequest the number, in that trace, of the request after the last that it covers
 * @param endsEpisode whether it is the episode's last report
 */
public record EpisodeReport(
    ExperienceReport predictions,
    RolloutReport tuning,
    int trace,
    int system,
    long endRequest,
    boolean endsEpisode)
    implements ActorReport {
  @Override
  public int requests() {
    return predictions.requests();
  }

  @Override
  public int experiences() {
    return predictions.experiences() + tuning.experiences();
  }

  /** A tuner has none, since the rewards of a pair of replays add up to zero. */
  @Override
  public OptionalDouble meanReward(int agent) {
    return predictions.meanReward(agent);
  }
}
