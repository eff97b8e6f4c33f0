package io.tierwise.policies.net;

import java.util.List;

/**
 * A dense network with swish hidden layers and linear outputs.
 *
 * @param hidden the number of neurons in each hidden layer, input side first
 */
public record DenseShape(int inputs, List<Integer> hidden, int outputs) {
  static final int MAX_PARAMETERS = 100_000;
  private static final int MAX_HIDDEN_LAYERS = 16;

  public DenseShape {
    Ranges.check("the number of inputs", inputs, 1, MAX_PARAMETERS);
    Ranges.check("the number of outputs", outputs, 1, Integer.MAX_VALUE);
    Ranges.check("the number of hidden layers", hidden.size(), 0, MAX_HIDDEN_LAYERS);
    for (Integer neurons : hidden) {
      if (neurons == null) {
        throw new IllegalArgumentException("a hidden layer has no size");
      }
      Ranges.check("a hidden layer's size", neurons, 1, MAX_PARAMETERS);
    }
    hidden = List.copyOf(hidden);
    long parameters = count(inputs, hidden, outputs);
    if (parameters > MAX_PARAMETERS) {
      throw new IllegalArgumentException(
          "the network has " + parameters + " parameters; the limit is " + MAX_PARAMETERS);
    }
  }

  /** The number of weights and biases. */
  public int parameterCount() {
    return (int) count(inputs, hidden, outputs);
  }

  /** The number of layers that have weights: the hidden ones and the output. */
  public int layers() {
    return hidden.size() + 1;
  }

  /** The number of values that enter a layer. */
  public int fanIn(int layer) {
    return layer == 0 ? inputs : hidden.get(layer - 1);
  }

  /** The number of values that leave a layer. */
  public int fanOut(int layer) {
    return layer == hidden.size() ? outputs : hidden.get(layer);
  }

  private static long count(int inputs, List<Integer> hidden, int outputs) {
    long parameters = 0;
    long fanIn = inputs;
    for (int neurons : hidden) {
      parameters += (fanIn + 1) * neurons;
      fanIn = neurons;
    }
    return parameters + (fanIn + 1) * outputs;
  }
}
