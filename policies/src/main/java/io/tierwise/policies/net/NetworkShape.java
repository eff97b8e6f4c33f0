package io.tierwise.policies.net;

import java.util.List;

/**
 * A dense network with swish hidden layers and {@code actions x atoms} output logits, in which each
 * action's atoms are adjacent.
 *
 * @param hidden the number of neurons in each hidden layer, input side first
 */
public record NetworkShape(int inputs, List<Integer> hidden, int actions, Support support) {
  public NetworkShape {
    Ranges.check("the number of actions", actions, 1, DenseShape.MAX_PARAMETERS);
    hidden = new DenseShape(inputs, hidden, actions * support.atoms()).hidden();
  }

  /** Whether its outputs are the logits of distributions, as C51's are. */
  public boolean hasAtoms() {
    return !support.equals(Support.NONE);
  }

  /** The layers alone, without the meaning of the outputs. */
  public DenseShape dense() {
    return new DenseShape(inputs, hidden, outputs());
  }

  /** The number of weights and biases. */
  public int parameterCount() {
    return dense().parameterCount();
  }

  /** The number of logits. */
  public int outputs() {
    return actions * support.atoms();
  }

  /** The number of layers that have weights: the hidden ones and the output. */
  public int layers() {
    return hidden.size() + 1;
  }

  /** The number of values that enter a layer. */
  public int fanIn(int layer) {
    return dense().fanIn(layer);
  }

  /** The number of values that leave a layer. */
  public int fanOut(int layer) {
    return dense().fanOut(layer);
  }
}
