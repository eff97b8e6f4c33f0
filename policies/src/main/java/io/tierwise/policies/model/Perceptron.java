package io.tierwise.policies.model;

/**
 * One hidden softsign layer and a linear output. The parameters are each unit's input weights and
 * bias, then the output's weights and bias.
 */
public final class Perceptron extends Model {
  private final double[] hidden;

  public Perceptron(int inputs, int units) {
    super(units * (inputs + 1) + units + 1);
    hidden = new double[units];
  }

  public int units() {
    return hidden.length;
  }

  /** A unit's value in the last prediction. */
  public double activation(int unit) {
    return hidden[unit];
  }

  @Override
  public double predict(float[] row) {
    int at = 0;
    for (int unit = 0; unit < hidden.length; unit++) {
      double sum = 0;
      for (float input : row) {
        sum += parameters[at++] * input;
      }
      hidden[unit] = softsign(sum + parameters[at++]);
    }
    double output = 0;
    for (double value : hidden) {
      output += parameters[at++] * value;
    }
    return output + parameters[at];
  }
}
