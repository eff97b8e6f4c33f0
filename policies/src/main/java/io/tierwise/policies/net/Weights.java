package io.tierwise.policies.net;

import java.util.Arrays;
import java.util.Random;

/**
 * The parameters of one network. Immutable and always finite.
 *
 * <p>Layers follow each other from the input side. A layer is a row-major matrix of {@code fanIn +
 * 1} rows and {@code fanOut} columns: a row of weights for each input, then the biases.
 */
public final class Weights {
  private final NetworkShape shape;
  private final float[] parameters;

  /** Copies {@code parameters}, which must be finite and as many as the shape has. */
  public Weights(NetworkShape shape, float[] parameters) {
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

  /** Glorot-uniform weights and zero biases, the same for a seed on every JVM. */
  public static Weights random(NetworkShape shape, long seed) {
    var random = new Random(seed);
    var parameters = new float[shape.parameterCount()];
    int at = 0;
    for (int layer = 0; layer < shape.layers(); layer++) {
      int fanIn = shape.fanIn(layer);
      int fanOut = shape.fanOut(layer);
      double limit = Math.sqrt(6.0 / (fanIn + fanOut));
      for (int i = 0; i < fanIn * fanOut; i++) {
        parameters[at++] = (float) ((2 * random.nextDouble() - 1) * limit);
      }
      at += fanOut;
    }
    return new Weights(shape, parameters);
  }

  public NetworkShape shape() {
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
    return other instanceof Weights that
        && shape.equals(that.shape)
        && Arrays.equals(parameters, that.parameters);
  }

  @Override
  public int hashCode() {
    return 31 * shape.hashCode() + Arrays.hashCode(parameters);
  }

  @Override
  public String toString() {
    return "Weights[" + shape + ", hash=" + Integer.toHexString(Arrays.hashCode(parameters)) + "]";
  }
}
