package io.tierwise.environments.internal.task;

import io.tierwise.policies.Learner;
import io.tierwise.policies.bandwidth.Search;
import io.tierwise.policies.internal.LearnerSpec;
import io.tierwise.policies.task.Task;
import io.tierwise.policies.task.Training;

/**
 * What a task can have trained on the caller's thread. It keeps tasks from depending on the
 * learners.
 */
public interface Learners {
  Learner.Factory agents();

  Training episodic();

  Search search();

  /** The acting network's parameters after so many steps of a task. */
  float[] train(LearnerSpec spec, long steps, Task task, long seed);
}
