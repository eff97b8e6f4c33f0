package io.tierwise.policies.net;

import java.util.Arrays;
import java.util.Random;

/**
 * The parameters of one dense network. Immutable and always finite.
 *
 * <p>Layers follow each other from the input side. A layer is a row-major matrix of {@code fanIn +
 * 1} rows and {@code fanOut} columns: a row of weights for each input, then the biases.
 */
public final class DenseWeights {
  private final DenseShape shape;
  private final float[] parameters;

  /** Copies {@code parameters}, which must be finite and as many as the shape has. */
  public DenseWeights(DenseShape shape, float[] parameters) {
    if (parameters.length != shape.parameterCount()) {
      throw new IllegalArgumentException(
          "the network needs " + shape.parameterCount() + " parameters, not " + parameters.length);
    }
    this.shape = shape;
    this.parameters = parameters.clone();
    for (int i = 0; i < parameters.length; i++) {
      if (!Float.isFinite(this.parameters[i])) {
        throw new IllegalArgumentException(
            "parameter " + i + " is " + this.parameters[i] + ", not a finite number");
      }
    }
  }

  /**
   * Glorot-uniform weights and zero biases, the same for a seed on every JVM.
   *
   * @param outputGain scales the last layer; near 0, an actor starts without a favourite action
   */
  public static DenseWeights random(DenseShape shape, double outputGain, long seed) {
    var random = new Random(seed);
    var parameters = new float[shape.parameterCount()];
    int at = 0;
    for (int layer = 0; layer < shape.layers(); layer++) {
      int fanIn = shape.fanIn(layer);
      int fanOut = shape.fanOut(layer);
      double limit =
          Math.sqrt(6.0 / (fanIn + fanOut)) * (layer == shape.layers() - 1 ? outputGain : 1);
      for (int i = 0; i < fanIn * fanOut; i++) {
        parameters[at++] = (float) ((2 * random.nextDouble() - 1) * limit);
      }
      at += fanOut;
    }
    return new DenseWeights(shape, parameters);
  }

  public DenseShape shape() {
    return shape;
  }

  /** A copy of the parameters. */
  public float[] toArray() {
    return parameters.clone();
  }

  /** Fills {@code into} with the parameters from {@code offset} on. */
  void copyTo(int offset, float[] into) {
    System.arraycopy(parameters, offset, into, 0, into.length);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof DenseWeights that
        && shape.equals(that.shape)
        && Arrays.equals(parameters, that.parameters);
  }

  @Override
  public int hashCode() {
    return 31 * shape.hashCode() + Arrays.hashCode(parameters);
  }

  @Override
  public String toString() {
    return "DenseWeights["
        + shape
        + ", hash="
        + Integer.toHexString(Arrays.hashCode(parameters))
        + "]";
  }
}
