package io.tierwise.replay;

import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/** Rollouts of one agent that travel together. Nobody writes to the array. */
@SuppressWarnings("ArrayRecordComponent")
public record RolloutReport(Rollout[] rollouts) implements ActorReport {
  public static final RolloutReport EMPTY = new RolloutReport(new Rollout[0]);

  @Override
  public int requests() {
    return experiences();
  }

  @Override
  public int experiences() {
    return Arrays.stream(rollouts).mapToInt(Rollout::steps).sum();
  }

  @Override
  public OptionalDouble meanReward(int agent) {
    return Arrays.stream(rollouts)
        .flatMapToDouble(
            rollout ->
                IntStream.range(0, rollout.steps()).mapToDouble(step -> rollout.rewards()[step]))
        .average();
  }
}
