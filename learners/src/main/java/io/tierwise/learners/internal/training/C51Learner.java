package io.tierwise.learners.internal.training;

import io.tierwise.learners.LearnerState;
import io.tierwise.learners.Trainer;
import io.tierwise.policies.internal.LearnerSpec;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.Gathered;

/** A {@link Trainer} in the common shape. Its loss is the first agent's. */
final class C51Learner implements NetworkLearner {
  private final Trainer trainer;

  C51Learner(LearnerSpec.Categorical spec, LearnerState state) {
    trainer = new Trainer(spec.agents(), spec.requestsPerRound(), state);
  }

  @Override
  public void take(Gathered report) {
    trainer.accept((ExperienceReport) report);
  }

  @Override
  public boolean step() {
    boolean paid = trainer.mayTrain();
    if (paid) {
      trainer.trainRound();
    }
    return paid;
  }

  @Override
  public float[][] weights() {
    return trainer.weights().stream().map(Weights::toArray).toArray(float[][]::new);
  }

  @Override
  public long version() {
    return trainer.version();
  }

  @Override
  public long updates() {
    return trainer.updates();
  }

  @Override
  public double loss() {
    return trainer.loss(0);
  }

  @Override
  public LearnerState save() {
    return trainer.state();
  }

  @Override
  public void close() {
    trainer.close();
  }
}
