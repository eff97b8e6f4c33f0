package io.tierwise.learners;

import io.tierwise.policies.Learner;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceReport;
import java.util.List;

/** Trains on the caller's thread as soon as experiences allow. */
public final class InlineLearner implements Learner {
  private final Trainer trainer;

  public InlineLearner(Recipe recipe, List<Weights> initial, long seed) {
    trainer = new Trainer(recipe.agents(), initial, recipe.requestsPerRound(), seed);
  }

  @Override
  public List<Weights> learn(ExperienceReport report) {
    trainer.accept(report);
    while (trainer.mayTrain()) {
      trainer.trainRound();
    }
    return trainer.weights();
  }

  @Override
  public void close() {
    trainer.close();
  }
}
