package io.tierwise.policies.model;

/** A small function of a row of features. It starts at zero everywhere. Used by one thread. */
public abstract class Model {
  final double[] parameters;

  Model(int parameterCount) {
    parameters = new double[parameterCount];
  }

  /** The live parameters, for a fitter to change. Each model documents their order. */
  public final double[] parameters() {
    return parameters;
  }

  /** Allocates nothing. */
  public abstract double predict(float[] row);

  /** Shaped like tanh, but cheaper, and the same to the bit on every machine. */
  static double softsign(double x) {
    return x / (1 + Math.abs(x));
  }
}
