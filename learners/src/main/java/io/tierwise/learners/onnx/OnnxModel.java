package io.tierwise.learners.onnx;

import io.tierwise.policies.core.Json;
import io.tierwise.policies.stored.StoredNetwork;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.storage.input.BadInputException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import onnx.Onnx;

/** A policy's networks as one ONNX model, which docs/onnx.md describes. */
public final class OnnxModel {
  private static final int IR_VERSION = 7;
  private static final int OPSET = 13;
  private static final String STATE = "state";

  private OnnxModel() {}

  /** The bytes of the model's file. It loads no native library. */
  public static byte[] of(StoredPolicy policy) {
    List<StoredNetwork> networks = policy.networks();
    if (networks.isEmpty()) {
      throw new BadInputException(
          policy.noun() + " has no network to export as ONNX; export it as a policy file");
    }
    OnnxGraph graph = new OnnxGraph(policy.policy());
    Map<String, List<String>> features =
        networks.get(0).predicts() ? addPredictors(graph, networks) : addAgents(graph, networks);
    Onnx.ModelProto.Builder model =
        Onnx.ModelProto.newBuilder()
            .setIrVersion(IR_VERSION)
            .setProducerName("tierwise")
            .setGraph(graph.build());
    model.addOpsetImportBuilder().setVersion(OPSET);
    Map<String, String> metadata = new LinkedHashMap<>();
    metadata.put("task", policy.task());
    metadata.put("policy", policy.policy());
    metadata.put("tiers", Integer.toString(policy.tiers()));
    features.forEach((key, names) -> metadata.put(key, Json.text(names)));
    metadata.put("settings", Json.MAPPER.valueToTree(policy.settings()).toString());
    metadata.put("provenance", policy.provenance().toString());
    metadata.forEach((key, text) -> model.addMetadataPropsBuilder().setKey(key).setValue(text));
    return model.build().toByteArray();
  }

  /** Agents with an input each: those whose atoms are kinds of outcome, and a tuner. */
  private static Map<String, List<String>> addPredictors(
      OnnxGraph graph, List<StoredNetwork> networks) {
    Map<String, List<String>> features = new LinkedHashMap<>();
    for (StoredNetwork network : networks) {
      String name = network.name();
      features.put(name + "_features", network.features());
      String state = graph.input(name + "_" + STATE, network.features().size());
      String outputs =
          network.predicts()
              ? graph.softmax(
                  name + "_masses", graph.dense(name + "_logits", state, network.weights()))
              : graph.dense(name + "_values", state, network.weights());
      graph.outputValues(outputs, network.weights().shape().outputs());
    }
    return features;
  }

  private static Map<String, List<String>> addAgents(
      OnnxGraph graph, List<StoredNetwork> networks) {
    List<String> features = networks.get(0).features();
    String state = graph.input(STATE, features.size());
    for (StoredNetwork network : networks) {
      if (!network.features().equals(features)) {
        throw new IllegalStateException("the policy's agents do not share one input");
      }
      String name = network.name();
      String values =
          network.support() == null
              ? graph.dense(name + "_values", state, network.weights())
              : graph.expectedReturns(
                  name + "_values",
                  graph.dense(name + "_logits", state, network.weights()),
                  network.categorical());
      graph.outputValues(values, network.actions());
      // An agent with one action only says what a page is worth, and rules then decide.
      if (network.actions() > 1) {
        graph.outputAction(name + "_action", values);
      }
    }
    return Map.of("features", features);
  }
}
