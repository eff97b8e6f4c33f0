package io.tierwise.policies;

import io.tierwise.policies.model.Fitters;
import io.tierwise.policies.model.Hyperplane;
import io.tierwise.policies.model.Model;
import io.tierwise.policies.model.Perceptron;
import io.tierwise.policies.model.Recurrent;
import java.util.SplittableRandom;

/** Stands in for the learners' fitters, which this module cannot see: any fit gives set weights. */
final class FixedFitters implements Fitters {
  @Override
  public Fitter classifier(Perceptron model, long seed) {
    return scramble(model, seed);
  }

  @Override
  public Fitter forecaster(Recurrent model, long seed) {
    return scramble(model, seed);
  }

  @Override
  public Fitter separator(Hyperplane model, long seed) {
    return scramble(model, seed);
  }

  private static Fitter scramble(Model model, long seed) {
    double[] weights =
        new SplittableRandom(seed).doubles(model.parameters().length, -1, 1).toArray();
    return examples -> System.arraycopy(weights, 0, model.parameters(), 0, weights.length);
  }
}
