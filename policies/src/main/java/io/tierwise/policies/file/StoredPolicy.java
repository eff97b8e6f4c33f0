package io.tierwise.policies.file;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.file.internal.StoredNetwork;
import io.tierwise.storage.internal.Internal;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What a policy file holds. */
public sealed interface StoredPolicy
    permits TrainedPolicy, TrainedScheduler, TunedController, TrainedNetwork {
  /** The name of its kind. */
  String policy();

  int tiers();

  /** Every setting's value, so that a later change of defaults changes no decision. */
  Map<String, String> settings();

  /** The job, seed and evaluation, for people to read. */
  JsonNode provenance();

  /** {@code tiering}, {@code schedule}, {@code bandwidth} or the name of a user's task. */
  default String task() {
    return "tiering";
  }

  /** What messages call it, with an article. */
  default String noun() {
    return "a tiering policy";
  }

  /** Makes the policies that run it on a volume. One that places no pages refuses. */
  Recipe recipe();

  /** Those that decide. */
  @Internal
  default List<StoredNetwork> networks() {
    return List.of();
  }

  /** Why no volume can run it, as the rest of a sentence about it; empty if one can. */
  @Internal
  default Optional<String> whyPlacesNothing() {
    return Optional.empty();
  }
}
