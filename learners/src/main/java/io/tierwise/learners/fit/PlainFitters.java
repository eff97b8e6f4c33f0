package io.tierwise.learners.fit;

import io.tierwise.policies.model.Fitters;
import io.tierwise.policies.model.Hyperplane;
import io.tierwise.policies.model.Perceptron;
import io.tierwise.policies.model.Recurrent;

/**
 * Fits in plain Java. The models have about a hundred parameters, so one call into ND4J would cost
 * more than a whole gradient.
 */
public final class PlainFitters implements Fitters {
  @Override
  public Fitter classifier(Perceptron model, long seed) {
    return new Descent(model, model.units(), new LogLoss(model), seed);
  }

  @Override
  public Fitter forecaster(Recurrent model, long seed) {
    return new Descent(model, model.units(), new SquaredLoss(model), seed);
  }

  @Override
  public Fitter separator(Hyperplane model, long seed) {
    return new ClusterSvm(model, seed);
  }
}
