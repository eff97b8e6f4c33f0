package io.tierwise.policies.model;

/**
 * An Elman network with softsign units and a linear output. A row is a sequence, oldest value
 * first, and then context that every step sees. The parameters are, for each unit, its weights for
 * the step's value, the previous state and the context, and its bias; then the output's weights and
 * bias.
 */
public final class Recurrent extends Model {
  private final int steps;
  private final int units;
  private final int stride;
  private final double[][] states;
  private final double[] drive;

  public Recurrent(int steps, int context, int units) {
    super(units * (units + context + 2) + units + 1);
    this.steps = steps;
    this.units = units;
    stride = units + context + 2;
    states = new double[steps + 1][units];
    drive = new double[units];
  }

  public int steps() {
    return steps;
  }

  public int units() {
    return units;
  }

  /** A unit's value in the last prediction, after this many steps. */
  public double activation(int step, int unit) {
    return states[step][unit];
  }

  @Override
  public double predict(float[] row) {
    for (int unit = 0; unit < units; unit++) {
      int at = unit * stride + 1 + units;
      double sum = 0;
      for (int input = steps; input < row.length; input++) {
        sum += parameters[at++] * row[input];
      }
      drive[unit] = sum + parameters[at];
    }
    for (int step = 0; step < steps; step++) {
      for (int unit = 0; unit < units; unit++) {
        int at = unit * stride;
        double sum = drive[unit] + parameters[at++] * row[step];
        for (double previous : states[step]) {
          sum += parameters[at++] * previous;
        }
        states[step + 1][unit] = softsign(sum);
      }
    }
    int at = units * stride;
    double output = 0;
    for (double value : states[steps]) {
      output += parameters[at++] * value;
    }
    return output + parameters[at];
  }
}
