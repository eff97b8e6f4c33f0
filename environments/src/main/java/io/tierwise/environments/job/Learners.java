package io.tierwise.environments.job;

import io.tierwise.policies.agent.Learner;
import io.tierwise.policies.bandwidth.SearchStrategy;
import io.tierwise.policies.task.Explorer;
import io.tierwise.policies.task.LearnerSpec;
import io.tierwise.policies.task.Task;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * What a task can have trained on the caller's thread. It keeps tasks from depending on the
 * learners.
 */
public interface Learners {
  Learner.Factory agents();

  SearchStrategy search();

  /**
   * The acting network's parameters, after the explorers have taken so many steps in all. They
   * start as {@code first}, or with null at random.
   */
  float[] train(
      LearnerSpec spec, long steps, List<Explorer> explorers, float @Nullable [] first, long seed);

  /** The same with one explorer, which steps this task. */
  default float[] train(LearnerSpec spec, long steps, Task task, long seed) {
    return train(
        spec,
        steps,
        List.of(Explorer.of(spec, steps, task, new SplittableRandom(seed + 1))),
        null,
        seed);
  }
}
