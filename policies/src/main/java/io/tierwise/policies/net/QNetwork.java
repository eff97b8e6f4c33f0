package io.tierwise.policies.net;

/**
 * A C51 network's forward pass in plain Java. It does not allocate, and gives the same bits on
 * every machine. One thread at a time, because it reuses its arrays.
 */
public final class QNetwork {
  private final NetworkShape shape;
  private final DenseNetwork network;
  private final float[] returns;
  private final float[] actionValues;

  public QNetwork(Weights weights) {
    shape = weights.shape();
    network = new DenseNetwork(weights.dense());
    returns = new float[shape.hasAtoms() ? shape.support().atoms() : 0];
    for (int atom = 0; atom < returns.length; atom++) {
      returns[atom] = shape.support().value(atom);
    }
    actionValues = new float[shape.actions()];
  }

  /** Switches to other weights of the same shape. */
  public void load(Weights weights) {
    if (!weights.shape().equals(shape)) {
      throw new IllegalArgumentException(
          "the weights are for " + weights.shape() + ", but the network is " + shape);
    }
    network.load(weights.dense());
  }

  /** The action with the highest expected return; the lowest of them in a tie. */
  public int best(float[] state) {
    values(state, actionValues);
    return DenseNetwork.largest(actionValues);
  }

  /** Writes each action's expected return: the mean of the softmax over its atoms. */
  public void values(float[] state, float[] expectedValuePerAction) {
    float[] masses = network.apply(state);
    int atoms = returns.length;
    for (int start = 0; start < masses.length; start += atoms) {
      toDistanceBelowLargest(masses, start, start + atoms);
    }
    for (int i = 0; i < masses.length; i++) {
      masses[i] = FastExp.ofNegated(masses[i]);
    }
    for (int action = 0; action < actionValues.length; action++) {
      float total = 0;
      float weighted = 0;
      for (int atom = 0; atom < atoms; atom++) {
        float mass = masses[action * atoms + atom];
        total += mass;
        weighted += mass * returns[atom];
      }
      expectedValuePerAction[action] = weighted / total;
    }
  }

  /**
   * The last layer as it is, in an array that the caller may change and the next call overwrites.
   */
  public float[] outputs(float[] state) {
    return network.apply(state);
  }

  /** Writes the probability of each atom, for a network that has one action. */
  public void masses(float[] state, float[] massPerAtom) {
    System.arraycopy(network.apply(state), 0, massPerAtom, 0, returns.length);
    softmax(massPerAtom);
  }

  static void softmax(float[] logits) {
    toDistanceBelowLargest(logits, 0, logits.length);
    float total = 0;
    for (int i = 0; i < logits.length; i++) {
      logits[i] = FastExp.ofNegated(logits[i]);
      total += logits[i];
    }
    for (int i = 0; i < logits.length; i++) {
      logits[i] /= total;
    }
  }

  private static void toDistanceBelowLargest(float[] logits, int from, int to) {
    float largest = logits[from];
    for (int i = from + 1; i < to; i++) {
      if (logits[i] > largest) {
        largest = logits[i];
      }
    }
    for (int i = from; i < to; i++) {
      logits[i] = largest - logits[i];
    }
  }
}
