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
 * @param actions all zero if actions are continuous
 * @param vectors a row for each step if actions are continuous, and otherwise empty
 * @param logProbabilities of each action, under the weights that chose it
 * @param version the oldest weights that chose any of the actions
 */
@SuppressWarnings("ArrayRecordComponent")
public record Rollout(
    float[] states,
    int[] actions,
    float[] vectors,
    float[] rewards,
    float[] logProbabilities,
    boolean[] terminal,
    float[] bootstrap,
    long version) {
  /** The version of weights that are numbered by another learner. Such a rollout never lags. */
  public static final long UNKNOWN_VERSION = Long.MAX_VALUE;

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
    for (float[] values : List.of(states, vectors, rewards, logProbabilities, bootstrap)) {
      for (float value : values) {
        if (!Float.isFinite(value)) {
          throw new IllegalArgumentException("a rollout holds " + value + ", not a finite number");
        }
      }
    }
  }

  /** With discrete actions. */
  public Rollout(
      float[] states,
      int[] actions,
      float[] rewards,
      float[] logProbabilities,
      boolean[] terminal,
      float[] bootstrap,
      long version) {
    this(states, actions, new float[0], rewards, logProbabilities, terminal, bootstrap, version);
  }

  public int steps() {
    return actions.length;
  }

  public int features() {
    return bootstrap.length;
  }
}
