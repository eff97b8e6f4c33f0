package io.tierwise.actors.internal.work;

import io.tierwise.environments.internal.task.Learners;
import io.tierwise.environments.mdp.TaskMdp;
import io.tierwise.learners.InlineLearner;
import io.tierwise.learners.InlineTraining;
import io.tierwise.learners.internal.training.NetworkLearners;
import io.tierwise.learners.tune.BayesianSearch;
import io.tierwise.policies.Learner;
import io.tierwise.policies.bandwidth.Search;
import io.tierwise.policies.internal.LearnerSpec;
import io.tierwise.policies.task.Task;
import io.tierwise.policies.task.Training;

/** Trains for tasks on the caller's thread. It loads ND4J only when something learns. */
public final class LocalLearners implements Learners {
  @Override
  public Learner.Factory agents() {
    return InlineLearner::new;
  }

  @Override
  public Training episodic() {
    return new InlineTraining(TaskMdp::new);
  }

  @Override
  public Search search() {
    return new BayesianSearch();
  }

  @Override
  public float[] train(LearnerSpec spec, long steps, Task task, long seed) {
    return NetworkLearners.train(spec, steps, task, seed);
  }
}
