package io.tierwise.policies.file;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.QNetwork;
import io.tierwise.policies.net.Support;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.stored.PolicyDocument;
import io.tierwise.policies.stored.StoredNetwork;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.storage.input.BadInputException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A policy of a user's own task. It can be read and run without that task's code.
 *
 * @param policy the algorithm that trained it
 * @param features the names of its inputs
 * @param support C51's returns; null if each output is an action's score
 */
public record TrainedNetwork(
    String task,
    String policy,
    Map<String, String> settings,
    List<String> features,
    DenseWeights weights,
    @Nullable Support support,
    JsonNode provenance)
    implements StoredPolicy {
  private static final String NETWORK = "network";

  /** The file describes the network, since it must open without the task's code. */
  private record Network(DenseShape shape, @Nullable Support support) {}

  public TrainedNetwork {
    settings = Collections.unmodifiableMap(new TreeMap<>(settings));
    features = List.copyOf(features);
    if (support != null && support.atoms() < 2) {
      throw new IllegalArgumentException("atoms must be at least 2, not " + support.atoms());
    }
    if (features.size() != weights.shape().inputs()
        || (support != null && weights.shape().outputs() % support.atoms() != 0)) {
      throw new IllegalArgumentException("the network does not fit its features or its support");
    }
  }

  /** Reads the file of a task that is not built in. */
  static TrainedNetwork read(PolicyDocument file) {
    JsonNode described = file.taskKeys().path(NETWORK);
    if (!described.isObject()) {
      throw new IllegalArgumentException(
          "it is for the unknown task " + BadInputException.quote(file.task()));
    }
    Network network = Json.MAPPER.convertValue(described, Network.class);
    if (network.shape() == null) {
      throw new IllegalArgumentException("its network has no shape");
    }
    List<String> features = file.features(0);
    return new TrainedNetwork(
        file.task(),
        file.policy(),
        file.settings(),
        features,
        new DenseWeights(network.shape(), file.parameters(0, "actor", features)),
        network.support(),
        file.provenance());
  }

  @Override
  public Map<String, JsonNode> taskKeys() {
    return Map.of(NETWORK, Json.MAPPER.valueToTree(new Network(weights.shape(), support)));
  }

  /** Makes a function from a state to its best action, in plain Java, for one thread at a time. */
  public ToIntFunction<float[]> chooser() {
    return support == null
        ? new DenseNetwork(weights)::best
        : new QNetwork(new Weights(networks().get(0).categorical(), weights.toArray()))::best;
  }

  /** None, since it runs on no volume. */
  @Override
  public int tiers() {
    return 0;
  }

  @Override
  public String noun() {
    return "a policy of the task " + task;
  }

  @Override
  public Recipe recipe() {
    throw new BadInputException(policy + " " + whyPlacesNothing().orElseThrow());
  }

  @Override
  public List<StoredNetwork> networks() {
    return List.of(new StoredNetwork("actor", features, weights, support, false));
  }

  @Override
  public Optional<String> whyPlacesNothing() {
    return Optional.of(
        "is " + noun() + ", which places no pages; it is for 'evaluate --task " + task + "'");
  }
}
