package io.tierwise.learners;

import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.task.Task;

/** Like {@link Task}, but an action is a vector of values from -1 to 1. */
public interface ContinuousTask {
  void reset(float[] state);

  float step(float[] action, float[] nextState);

  Task.Phase phase();

  /** Reads the vector as a score for each of the task's actions, and takes the highest. */
  static ContinuousTask scoring(Task task) {
    return new ContinuousTask() {
      @Override
      public void reset(float[] state) {
        task.reset(state);
      }

      @Override
      public float step(float[] scores, float[] nextState) {
        return task.step(DenseNetwork.largest(scores), nextState);
      }

      @Override
      public Task.Phase phase() {
        return task.phase();
      }
    };
  }
}
