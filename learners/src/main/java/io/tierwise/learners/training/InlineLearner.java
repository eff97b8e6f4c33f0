package io.tierwise.learners.training;

import io.tierwise.learners.fit.PlainFitters;
import io.tierwise.policies.agent.Learner;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.model.Fitters;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceReport;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Trains on the caller's thread as soon as experiences allow. */
public final class InlineLearner implements Learner {
  /** Null without agents, so that a policy that only fits does not load ND4J. */
  private final @Nullable C51Learner trainer;

  public InlineLearner(Recipe recipe, List<Weights> initial, long seed) {
    trainer =
        recipe.learns()
            ? new C51Learner(
                recipe.agents(),
                initial.subList(0, recipe.agents().size()),
                recipe.requestsPerRound(),
                seed)
            : null;
  }

  @Override
  public List<Weights> learn(ExperienceReport report) {
    if (trainer == null) {
      return List.of();
    }
    trainer.learn(report);
    return trainer.agentWeights();
  }

  @Override
  public Fitters fitters() {
    return new PlainFitters();
  }

  @Override
  public void close() {
    if (trainer != null) {
      trainer.close();
    }
  }
}
