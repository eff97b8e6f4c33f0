package io.tierwise.learners;

import io.tierwise.learners.fit.PlainFitters;
import io.tierwise.policies.Learner;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.model.Fitters;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceReport;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Trains on the caller's thread as soon as experiences allow. */
public final class InlineLearner implements Learner {
  /** Null without agents, so that a policy that only fits does not load ND4J. */
  private final @Nullable Trainer trainer;

  public InlineLearner(Recipe recipe, List<Weights> initial, long seed) {
    trainer =
        recipe.learns()
            ? new Trainer(recipe.agents(), initial, recipe.requestsPerRound(), seed)
            : null;
  }

  @Override
  public List<Weights> learn(ExperienceReport report) {
    if (trainer == null) {
      return List.of();
    }
    trainer.accept(report);
    while (trainer.mayTrain()) {
      trainer.trainRound();
    }
    return trainer.weights();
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
