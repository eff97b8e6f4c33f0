package io.tierwise.actors.work;

import io.tierwise.environments.job.Learners;
import io.tierwise.learners.training.InlineLearner;
import io.tierwise.learners.training.NetworkLearners;
import io.tierwise.learners.tune.BayesianSearch;
import io.tierwise.policies.agent.Learner;
import io.tierwise.policies.bandwidth.SearchStrategy;
import io.tierwise.policies.task.Explorer;
import io.tierwise.policies.task.LearnerSpec;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Trains for tasks on the caller's thread. It loads ND4J only when something learns. */
public final class LocalLearners implements Learners {
  @Override
  public Learner.Factory agents() {
    return InlineLearner::new;
  }

  @Override
  public SearchStrategy search() {
    return new BayesianSearch();
  }

  @Override
  public float[] train(
      LearnerSpec spec, long steps, List<Explorer> explorers, float @Nullable [] first, long seed) {
    return NetworkLearners.train(spec, steps, explorers, first, seed);
  }
}
