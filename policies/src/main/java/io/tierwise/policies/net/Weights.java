package io.tierwise.policies.net;

/** The parameters of one agent's network. Immutable and finite. */
public record Weights(NetworkShape shape, DenseWeights dense) {
  /** Copies {@code parameters}, which must be finite and as many as the shape has. */
  public Weights(NetworkShape shape, float[] parameters) {
    this(shape, new DenseWeights(shape.dense(), parameters));
  }

  /** Glorot-uniform weights and zero biases, the same for a seed on every JVM. */
  public static Weights random(NetworkShape shape, long seed) {
    return new Weights(shape, DenseWeights.random(shape.dense(), 1, seed));
  }

  /** A copy of the parameters. */
  public float[] toArray() {
    return dense.toArray();
  }
}
