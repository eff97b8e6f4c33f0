package io.tierwise.policies.net;

/** The parameters of a C51 network, laid out as in {@link DenseWeights}. Immutable and finite. */
public final class Weights {
  private final NetworkShape shape;
  private final DenseWeights dense;

  /** Copies {@code parameters}, which must be finite and as many as the shape has. */
  public Weights(NetworkShape shape, float[] parameters) {
    this.shape = shape;
    dense = new DenseWeights(shape.dense(), parameters);
  }

  /** Glorot-uniform weights and zero biases, the same for a seed on every JVM. */
  public static Weights random(NetworkShape shape, long seed) {
    return new Weights(shape, DenseWeights.random(shape.dense(), 1, seed).toArray());
  }

  public NetworkShape shape() {
    return shape;
  }

  public DenseWeights dense() {
    return dense;
  }

  /** A copy of the parameters. */
  public float[] toArray() {
    return dense.toArray();
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Weights that && shape.equals(that.shape) && dense.equals(that.dense);
  }

  @Override
  public int hashCode() {
    return 31 * shape.hashCode() + dense.hashCode();
  }

  @Override
  public String toString() {
    return "Weights[" + shape + ", hash=" + Integer.toHexString(dense.hashCode()) + "]";
  }
}
