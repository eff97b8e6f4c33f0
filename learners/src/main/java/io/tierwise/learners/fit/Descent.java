package io.tierwise.learners.fit;

import io.tierwise.policies.model.Examples;
import io.tierwise.policies.model.Fitters;
import io.tierwise.policies.model.Model;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Adam on random minibatches, for a fixed number of steps a call. */
final class Descent implements Fitters.Fitter {
  private static final int STEPS = 48;
  private static final int BATCH = 16;
  private static final double LEARNING_RATE = 0.01;
  private static final double FIRST_DECAY = 0.9;
  private static final double SECOND_DECAY = 0.999;

  private final double[] parameters;
  private final double[] gradient;
  private final double[] firstMoment;
  private final double[] secondMoment;
  private final Loss loss;
  private final SplittableRandom random;
  private double firstBias = 1;
  private double secondBias = 1;

  /** Randomises all but the output's weights, so that the model still starts at zero. */
  Descent(Model model, int units, Loss loss, long seed) {
    this.loss = loss;
    random = new SplittableRandom(seed);
    parameters = model.parameters();
    gradient = new double[parameters.length];
    firstMoment = new double[parameters.length];
    secondMoment = new double[parameters.length];
    int hidden = parameters.length - units - 1;
    double limit = Math.sqrt(3.0 * units / hidden);
    for (int at = 0; at < hidden; at++) {
      parameters[at] = random.nextDouble(-limit, limit);
    }
  }

  @Override
  public void fit(Examples examples) {
    for (int step = 0; step < STEPS && examples.size() > 0; step++) {
      Arrays.fill(gradient, 0);
      for (int drawn = 0; drawn < BATCH; drawn++) {
        int index = random.nextInt(examples.size());
        loss.addGradient(examples.row(index), examples.label(index), gradient);
      }
      descend();
    }
  }

  private void descend() {
    firstBias *= FIRST_DECAY;
    secondBias *= SECOND_DECAY;
    for (int at = 0; at < parameters.length; at++) {
      double mean = gradient[at] / BATCH;
      firstMoment[at] += (1 - FIRST_DECAY) * (mean - firstMoment[at]);
      secondMoment[at] += (1 - SECOND_DECAY) * (mean * mean - secondMoment[at]);
      double scale = Math.sqrt(secondMoment[at] / (1 - secondBias)) + 1e-8;
      parameters[at] -= LEARNING_RATE * firstMoment[at] / (1 - firstBias) / scale;
    }
  }
}
