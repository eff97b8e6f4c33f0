package io.tierwise.replay;

import java.util.List;

/**
 * Consecutive steps of one actor, for learners that need the probability it acted with. Step i
 * leads to the state of step i + 1, and the last to {@code bootstrap}, unless it is terminal. So
 * one rollout can hold many short episodes that have nothing to do with each other. A time limit is
 * not terminal: the rollout ends there.
 *
 * <p>The arrays are shared, not copied. Nobody writes to them once the rollout exists.
 *
 * @param states a row of features for each step
 * @param logProbabilities of each action, under the weights that chose it
 * @param version the oldest weights that chose any of the actions
 */
@SuppressWarnings("ArrayRecordComponent")
public record Rollout(
    float[] states,
    int[] actions,
    float[] rewards,
    float[] logProbabilities,
    boolean[] terminal,
    float[] bootstrap,
    long version) {
  public Rollout {
    int steps = actions.length;
    if (steps == 0
        || states.length != (long) steps * bootstrap.length
        || rewards.length != steps
        || logProbabilities.length != steps
        || terminal.length != steps) {
      throw new IllegalArgumentException(
          "a rollout needs at least one step, and a state, reward, log-probability and terminal"
              + " flag for each");
    }
    for (float[] values : List.of(states, rewards, logProbabilities, bootstrap)) {
      for (float value : values) {
        if (!Float.isFinite(value)) {
          throw new IllegalArgumentException("a rollout holds " + value + ", not a finite number");
        }
      }
    }
  }

  public int steps() {
    return actions.length;
  }

  public int features() {
    return bootstrap.length;
  }
}
