package io.tierwise.policies.internal;

import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.SoftmaxActor;
import io.tierwise.policies.task.RolloutSource;
import io.tierwise.policies.task.Task;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.Gathered;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Steps an episodic task, exploring as its learner needs, and reports. One thread at a time. */
public interface Explorer {
  /** Takes some steps under the acting network's parameters of this version. */
  Gathered gather(long version, float[] parameters);

  /** {@code steps} is the length of the training, over which random actions become rare. */
  static Explorer of(LearnerSpec learner, long steps, Task task, long seed) {
    var random = new SplittableRandom(seed);
    return learner instanceof LearnerSpec.Stepwise stepwise && stepwise.takesRollouts()
        ? sampling(stepwise.task(), RolloutSource.of(task), random)
        : new NoisyExplorer(learner, steps, task, random);
  }

  /**
   * Short rollouts travel a few at a time, since a message costs as much as their gradient. Their
   * gradients must fit in one message.
   */
  private static Explorer sampling(TaskSpec spec, RolloutSource source, SplittableRandom random) {
    int wanted = Math.min(4, LearnerSpec.Stepwise.ROUND_STEPS / spec.rolloutSteps());
    int count = Math.max(1, Math.min(wanted, 100_000 / spec.shape().parameterCount()));
    var actor = new SoftmaxActor(DenseWeights.random(spec.shape(), 0, 0), random);
    return (version, parameters) -> {
      actor.load(new DenseWeights(spec.shape(), parameters), version);
      var rollouts = new Rollout[count];
      Arrays.setAll(rollouts, i -> source.collect(actor, spec.rolloutSteps()));
      return new RolloutReport(rollouts);
    };
  }
}
