package io.tierwise.policies.task;

import io.tierwise.policies.net.SoftmaxActor;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutBuilder;

/** Steps a task through episode after episode. */
final class TaskRollouts implements RolloutSource {
  private final Task task;
  private float[] state;
  private float[] next;

  TaskRollouts(Task task) {
    this.task = task;
    state = new float[task.features()];
    next = new float[task.features()];
    task.reset(state);
  }

  @Override
  public Rollout collect(SoftmaxActor actor, int maxSteps) {
    var steps = new RolloutBuilder(state.length, maxSteps);
    while (!steps.full()) {
      int action = actor.sample(state);
      float reward = task.step(action, next);
      Task.Phase phase = task.phase();
      steps.add(state, action, actor.logProbability(), reward, phase == Task.Phase.TERMINAL);
      if (phase == Task.Phase.RUNNING) {
        float[] spare = state;
        state = next;
        next = spare;
      } else {
        task.reset(state);
        if (phase == Task.Phase.TRUNCATED) {
          return steps.take(next, actor.version());
        }
      }
    }
    return steps.take(state, actor.version());
  }
}
