package io.tierwise.learners.fit;

/** What a model is fitted to make small. */
interface Loss {
  /** Adds the gradient of one example's loss, in the order of the model's parameters. */
  void addGradient(float[] row, float label, double[] gradient);

  /** The slope of softsign, from its value. */
  static double slope(double activation) {
    double rest = 1 - Math.abs(activation);
    return rest * rest;
  }
}
