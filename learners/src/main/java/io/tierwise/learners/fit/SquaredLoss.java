package io.tierwise.learners.fit;

import io.tierwise.policies.model.Recurrent;

/** Half the squared error of a recurrent network, by backpropagation through time. */
final class SquaredLoss implements Loss {
  private final Recurrent model;
  private final double[] byState;
  private final double[] bySum;

  SquaredLoss(Recurrent model) {
    this.model = model;
    byState = new double[model.units()];
    bySum = new double[model.units()];
  }

  @Override
  public void addGradient(float[] row, float label, double[] gradient) {
    double error = model.predict(row) - label;
    double[] parameters = model.parameters();
    int units = model.units();
    int output = parameters.length - units - 1;
    for (int unit = 0; unit < units; unit++) {
      gradient[output + unit] += error * model.activation(model.steps(), unit);
      byState[unit] = error * parameters[output + unit];
    }
    gradient[output + units] += error;
    for (int step = model.steps() - 1; step >= 0; step--) {
      for (int unit = 0; unit < units; unit++) {
        bySum[unit] = byState[unit] * Loss.slope(model.activation(step + 1, unit));
        byState[unit] = 0;
      }
      int at = 0;
      for (double delta : bySum) {
        gradient[at++] += delta * row[step];
        for (int previous = 0; previous < units; previous++) {
          byState[previous] += delta * parameters[at];
          gradient[at++] += delta * model.activation(step, previous);
        }
        for (int input = model.steps(); input < row.length; input++) {
          gradient[at++] += delta * row[input];
        }
        gradient[at++] += delta;
      }
    }
  }
}
