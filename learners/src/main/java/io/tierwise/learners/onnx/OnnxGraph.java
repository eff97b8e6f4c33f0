package io.tierwise.learners.onnx;

import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.NetworkShape;
import java.util.List;
import onnx.Onnx;

/** Builds a graph that maps a batch of states to outputs. Each step names its result. */
final class OnnxGraph {
  private final Onnx.GraphProto.Builder graph = Onnx.GraphProto.newBuilder();

  OnnxGraph(String name) {
    graph.setName(name);
  }

  String input(String name, int features) {
    graph.addInput(batchOf(name, Onnx.TensorProto.DataType.FLOAT, features));
    return name;
  }

  String softmax(String result, String logits) {
    node("Softmax", result, logits);
    return result;
  }

  /** Applies a dense network with swish hidden layers to an input. */
  String dense(String result, String input, DenseWeights weights) {
    DenseShape shape = weights.shape();
    float[] parameters = weights.toArray();
    String signal = input;
    int at = 0;
    for (int layer = 0; layer < shape.layers(); layer++) {
      String name = result + "/layer" + layer;
      int fanIn = shape.fanIn(layer);
      int fanOut = shape.fanOut(layer);
      String matrix = floats(name + "/weights", parameters, at, fanIn, fanOut);
      String biases = floats(name + "/biases", parameters, at + fanIn * fanOut, fanOut);
      at += (fanIn + 1) * fanOut;
      boolean last = layer == shape.layers() - 1;
      node("Gemm", last ? result : name, signal, matrix, biases);
      if (!last) {
        signal = name + "/swish";
        node("Sigmoid", name + "/gate", name);
        node("Mul", signal, name, name + "/gate");
      }
    }
    return result;
  }

  /** Turns each action's logits into the mean of their softmax over the support. */
  String expectedReturns(String result, String logits, NetworkShape shape) {
    int atoms = shape.support().atoms();
    float[] returns = new float[atoms];
    for (int atom = 0; atom < atoms; atom++) {
      returns[atom] = shape.support().value(atom);
    }
    graph
        .addInitializerBuilder()
        .setName(result + "/shape")
        .setDataType(Onnx.TensorProto.DataType.INT64_VALUE)
        .addDims(3)
        .addAllInt64Data(List.of(-1L, (long) shape.actions(), (long) atoms));
    node("Reshape", result + "/byAction", logits, result + "/shape");
    node("Softmax", result + "/masses", result + "/byAction");
    node("MatMul", result, result + "/masses", floats(result + "/support", returns, 0, atoms));
    return result;
  }

  void outputValues(String values, int actions) {
    graph.addOutput(batchOf(values, Onnx.TensorProto.DataType.FLOAT, actions));
  }

  /** Outputs the index of the largest value. As in plain Java, the lowest wins a tie. */
  void outputAction(String result, String values) {
    node("ArgMax", result, values)
        .addAttribute(whole("axis", 1))
        .addAttribute(whole("keepdims", 0));
    graph.addOutput(batchOf(result, Onnx.TensorProto.DataType.INT64));
  }

  Onnx.GraphProto build() {
    return graph.build();
  }

  private Onnx.NodeProto.Builder node(String operator, String result, String... inputs) {
    return graph
        .addNodeBuilder()
        .setOpType(operator)
        .setName(result)
        .addAllInput(List.of(inputs))
        .addOutput(result);
  }

  private String floats(String name, float[] source, int from, int... dimensions) {
    Onnx.TensorProto.Builder tensor =
        graph
            .addInitializerBuilder()
            .setName(name)
            .setDataType(Onnx.TensorProto.DataType.FLOAT_VALUE);
    int count = 1;
    for (int dimension : dimensions) {
      tensor.addDims(dimension);
      count *= dimension;
    }
    for (int i = 0; i < count; i++) {
      tensor.addFloatData(source[from + i]);
    }
    return name;
  }

  private static Onnx.AttributeProto whole(String name, long value) {
    return Onnx.AttributeProto.newBuilder()
        .setName(name)
        .setType(Onnx.AttributeProto.AttributeType.INT)
        .setI(value)
        .build();
  }

  private static Onnx.ValueInfoProto batchOf(
      String name, Onnx.TensorProto.DataType element, int... dimensions) {
    Onnx.ValueInfoProto.Builder value = Onnx.ValueInfoProto.newBuilder().setName(name);
    Onnx.TensorShapeProto.Builder shape =
        value
            .getTypeBuilder()
            .getTensorTypeBuilder()
            .setElemType(element.getNumber())
            .getShapeBuilder();
    shape.addDimBuilder().setDimParam("batch");
    for (int dimension : dimensions) {
      shape.addDimBuilder().setDimValue(dimension);
    }
    return value.build();
  }
}
