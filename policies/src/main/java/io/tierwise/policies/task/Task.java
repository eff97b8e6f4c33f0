package io.tierwise.policies.task;

/** An episodic task with discrete actions, stepped by one thread at a time. */
public interface Task {
  /** Where a step left the episode. */
  enum Phase {
    RUNNING,
    /** Nothing follows, so the state is worth nothing. */
    TERMINAL,
    /** A time limit or the end of the data: the state still has its value. */
    TRUNCATED
  }

  int features();

  int actions();

  /** Starts an episode, and writes its first state. */
  void reset(float[] state);

  /** Acts, writes the next state, and returns the reward. */
  float step(int action, float[] nextState);

  /** As of the last step. Unless it is running, {@link #reset} comes next. */
  Phase phase();
}
