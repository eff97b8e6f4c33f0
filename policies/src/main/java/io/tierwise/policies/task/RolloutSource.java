package io.tierwise.policies.task;

import io.tierwise.policies.net.SoftmaxActor;
import io.tierwise.replay.Rollout;

/**
 * Makes rollouts by acting. {@link #of} covers any {@link Task}; a task whose rewards arrive late
 * and out of order implements this itself. One thread at a time.
 */
public interface RolloutSource {
  /** Returns from 1 to {@code maxSteps} steps, whose actions {@code actor} sampled. */
  Rollout collect(SoftmaxActor actor, int maxSteps);

  static RolloutSource of(Task task) {
    return new TaskRollouts(task);
  }
}
