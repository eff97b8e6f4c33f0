package io.tierwise.learners.fit;

import io.tierwise.policies.model.Perceptron;

/** The cross-entropy of a perceptron whose output is log-odds. */
record LogLoss(Perceptron model) implements Loss {
  @Override
  public void addGradient(float[] row, float label, double[] gradient) {
    double error = 1 / (1 + StrictMath.exp(-model.predict(row))) - label;
    int output = model.units() * (row.length + 1);
    int at = 0;
    for (int unit = 0; unit < model.units(); unit++) {
      double activation = model.activation(unit);
      gradient[output + unit] += error * activation;
      double delta = error * model.parameters()[output + unit] * Loss.slope(activation);
      for (float input : row) {
        gradient[at++] += delta * input;
      }
      gradient[at++] += delta;
    }
    gradient[output + model.units()] += error;
  }
}
