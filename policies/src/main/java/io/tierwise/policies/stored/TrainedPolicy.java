package io.tierwise.policies.stored;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.input.Fields;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A learned tiering policy: everything that its decisions need, and where it came from.
 *
 * @param recipe the policy of this name under these settings
 */
public record TrainedPolicy(
    String policy,
    int tiers,
    Map<String, String> settings,
    Recipe recipe,
    List<Weights> weights,
    JsonNode provenance)
    implements StoredPolicy {
  public static final String NOUN = "a tiering policy";

  public TrainedPolicy {
    settings = Collections.unmodifiableMap(new TreeMap<>(settings));
    weights = List.copyOf(weights);
  }

  /** Reads a file of the policy that {@code factory} configures. */
  public static TrainedPolicy read(PolicyDocument file, Recipe.Factory factory) {
    Fields fields = Fields.of("settings", file.settings());
    Recipe recipe = factory.configure(fields, file.checkedTiers());
    fields.rejectUnknown();
    List<Weights> weights = new ArrayList<>();

    recipe
        .networks()
        .forEach(
            (name, shape) -> {
              int index = weights.size();
              weights.add(new Weights(shape, file.parameters(index, name, recipe.features(index))));
            });
    return new TrainedPolicy(
        file.policy(), file.tiers(), file.settings(), recipe, weights, file.provenance());
  }

  /** Reads the policy file that ships beside a class. */
  public static TrainedPolicy shipped(Class<?> beside, String name, Recipe.Factory factory) {
    return PolicyDocument.shipped(beside, name, file -> read(file, factory));
  }

  @Override
  public String task() {
    return PolicyDocument.DEFAULT_TASK;
  }

  @Override
  public String noun() {
    return NOUN;
  }

  @Override
  public List<StoredNetwork> networks() {
    List<StoredNetwork> networks = new ArrayList<>();
    recipe
        .networks()
        .forEach(
            (name, shape) -> {
              int index = networks.size();
              networks.add(
                  new StoredNetwork(
                      name,
                      recipe.features(index),
                      weights.get(index).dense(),
                      shape.hasAtoms() ? shape.support() : null,
                      shape.hasAtoms() && recipe.predicts()));
            });
    return networks;
  }
}
