package io.tierwise.policies.file;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.file.internal.Recipes;
import io.tierwise.policies.file.internal.StoredNetwork;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.internal.Internal;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Everything that a learned policy's decisions need, and where it came from.
 *
 * @param settings every setting's value, so that a later change of defaults changes no decision
 * @param provenance the job, seed and evaluation, for people to read
 */
public record TrainedPolicy(
    String policy,
    int tiers,
    Map<String, String> settings,
    List<Weights> weights,
    JsonNode provenance)
    implements StoredPolicy {

  public TrainedPolicy {
    settings = Collections.unmodifiableMap(new TreeMap<>(settings));
    weights = List.copyOf(weights);
  }

  @Override
  public Recipe recipe() {
    Fields fields = Fields.of("settings", settings);
    Recipe recipe = Recipes.CATALOGUE.configure(policy, fields, tiers);
    fields.rejectUnknown();
    return recipe;
  }

  @Internal
  @Override
  public List<StoredNetwork> networks() {
    Recipe recipe = recipe();
    return IntStream.range(0, weights.size())
        .mapToObj(
            agent ->
                new StoredNetwork(
                    recipe.agents().get(agent).name(),
                    recipe.features(agent),
                    weights.get(agent).dense(),
                    weights.get(agent).shape().support(),
                    recipe.predicts()))
        .toList();
  }
}
