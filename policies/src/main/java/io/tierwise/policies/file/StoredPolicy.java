package io.tierwise.policies.file;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.Recipe;
import java.util.Map;

/** What a policy file holds. */
public sealed interface StoredPolicy permits TrainedPolicy, TrainedScheduler, TunedController {
  /** The name of its kind. */
  String policy();

  int tiers();

  /** Every setting's value, so that a later change of defaults changes no decision. */
  Map<String, String> settings();

  /** The job, seed and evaluation, for people to read. */
  JsonNode provenance();

  /** {@code tiering}, {@code schedule} or {@code bandwidth}. */
  default String task() {
    return "tiering";
  }

  /** What messages call it, with an article. */
  default String noun() {
    return "a tiering policy";
  }

  /** Makes the policies that run it on a volume. A bandwidth controller has none, and refuses. */
  Recipe recipe();
}
