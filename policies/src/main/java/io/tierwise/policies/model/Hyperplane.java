package io.tierwise.policies.model;

/** A linear function. Its parameters are a weight for each input, then the bias. */
public final class Hyperplane extends Model {
  public Hyperplane(int inputs) {
    super(inputs + 1);
  }

  @Override
  public double predict(float[] row) {
    double sum = parameters[row.length];
    for (int input = 0; input < row.length; input++) {
      sum += parameters[input] * row[input];
    }
    return sum;
  }
}
