package io.tierwise.environments.job;

import com.fasterxml.jackson.annotation.JsonAnyGetter;
import com.fasterxml.jackson.annotation.JsonAnySetter;
import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.core.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A job's results, as lists under the JSON key that each {@link ResultKind} has, and any summaries
 * under keys of their own. A node needs no task's code to store or send them.
 */
public record JobResults(@JsonAnyGetter @JsonAnySetter Map<String, JsonNode> byKey) {
  public static final JobResults NONE = new JobResults(Map.of());

  /** Every result, whatever its kind. */
  public List<JsonNode> rows() {
    return byKey.values().stream()
        .filter(JsonNode::isArray)
        .flatMap(JsonNode::valueStream)
        .toList();
  }

  /** The same with a summary, which must be a JSON object. */
  public JobResults with(String key, Object summary) {
    Map<String, JsonNode> all = new LinkedHashMap<>(byKey);
    all.put(key, Json.MAPPER.valueToTree(summary));
    return new JobResults(all);
  }

  public <T> Optional<T> find(String key, Class<T> type) {
    return Optional.ofNullable(byKey.get(key))
        .map(summary -> Json.LENIENT.convertValue(summary, type));
  }

  /** The same, with an empty list under each of these keys that it lacks. */
  public JobResults withKeys(List<String> keys) {
    Map<String, JsonNode> all = new LinkedHashMap<>();
    keys.forEach(key -> all.put(key, Json.MAPPER.createArrayNode()));
    all.putAll(byKey);
    return new JobResults(all);
  }
}
