package io.tierwise.learners.onnx;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.policies.file.TrainedPolicy;
import io.tierwise.policies.file.TrainedScheduler;
import io.tierwise.policies.file.TunedController;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.net.Weights;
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
  private static final ObjectMapper JSON = new ObjectMapper();

  private OnnxModel() {}

  /** The bytes of the model's file. It loads no native library. */
  public static byte[] of(StoredPolicy policy) {
    if (policy instanceof TunedController) {
      throw new BadInputException(
          "a bandwidth controller has no network to export as ONNX; export it as a policy file");
    }
    OnnxGraph graph = new OnnxGraph(policy.policy());
    Map<String, List<String>> features = new LinkedHashMap<>();
    if (policy instanceof TrainedScheduler scheduler) {
      features.put("features", scheduler.spec().features());
      String state = graph.input(STATE, scheduler.spec().features().size());
      String scores = graph.dense("actor_values", state, scheduler.actor());
      graph.outputValues(scores, scheduler.tiers());
      graph.outputAction("actor_action", scores);
    } else if (policy instanceof TrainedPolicy tiering) {
      features.putAll(
          tiering.recipe() instanceof ForesightRecipe
              ? addPredictors(graph, tiering)
              : addAgents(graph, tiering));
    }
    Onnx.ModelProto.Builder model =
        Onnx.ModelProto.newBuilder()
            .setIrVersion(IR_VERSION)
            .setProducerName("tierwise")
            .setGraph(graph.build());
    model.addOpsetImportBuilder().setVersion(OPSET);
    Map<String, String> metadata = new LinkedHashMap<>();
    metadata.put("task", policy instanceof TrainedScheduler ? "schedule" : "tiering");
    metadata.put("policy", policy.policy());
    metadata.put("tiers", Integer.toString(policy.tiers()));
    features.forEach((key, names) -> metadata.put(key, JSON.valueToTree(names).toString()));
    metadata.put("settings", JSON.valueToTree(policy.settings()).toString());
    metadata.put("provenance", policy.provenance().toString());
    metadata.forEach((key, text) -> model.addMetadataPropsBuilder().setKey(key).setValue(text));
    return model.build().toByteArray();
  }

  /** Agents with an input each, whose atoms are kinds of outcome and so have no mean. */
  private static Map<String, List<String>> addPredictors(OnnxGraph graph, TrainedPolicy policy) {
    Map<String, List<String>> features = new LinkedHashMap<>();
    Recipe recipe = policy.recipe();
    for (int agent = 0; agent < policy.weights().size(); agent++) {
      String name = recipe.agents().get(agent).name();
      Weights weights = policy.weights().get(agent);
      features.put(name + "_features", recipe.features(agent));
      String state = graph.input(name + "_" + STATE, weights.shape().inputs());
      String logits = graph.dense(name + "_logits", state, weights.dense());
      graph.outputValues(graph.softmax(name + "_masses", logits), weights.shape().outputs());
    }
    return features;
  }

  private static Map<String, List<String>> addAgents(OnnxGraph graph, TrainedPolicy policy) {
    Recipe recipe = policy.recipe();
    List<String> features = recipe.features(0);
    String state = graph.input(STATE, features.size());
    for (int agent = 0; agent < policy.weights().size(); agent++) {
      if (!recipe.features(agent).equals(features)) {
        throw new IllegalStateException(policy.policy() + "'s agents do not share one input");
      }
      String name = recipe.agents().get(agent).name();
      Weights weights = policy.weights().get(agent);
      String logits = graph.dense(name + "_logits", state, weights.dense());
      String values = graph.expectedReturns(name + "_values", logits, weights.shape());
      graph.outputValues(values, weights.shape().actions());
      // An agent with one action only says what a page is worth, and rules then decide.
      if (weights.shape().actions() > 1) {
        graph.outputAction(name + "_action", values);
      }
    }
    return Map.of("features", features);
  }
}
