package io.tierwise.policies.stored;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.policies.core.Json;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * The content of a policy file, as every task stores it. docs/formats.md describes the JSON.
 *
 * @param taskKeys the keys that only its task knows
 */
public record PolicyDocument(
    String task,
    String policy,
    int tiers,
    Map<String, String> settings,
    JsonNode provenance,
    JsonNode agents,
    ObjectNode taskKeys) {
  public static final int VERSION = 1;
  public static final int LIMIT_BYTES = 16 << 20;

  /** A file of this task leaves the key {@code task} out. */
  public static final String DEFAULT_TASK = "tiering";

  private static final ChecksummedJson ENVELOPE =
      new ChecksummedJson("tierwise-policy", VERSION, "policy file");

  public static String format(StoredPolicy policy) {
    ObjectNode content =
        Json.MAPPER.createObjectNode().put("policy", policy.policy()).put("tiers", policy.tiers());
    content.set("settings", Json.MAPPER.valueToTree(policy.settings()));
    content.set("provenance", policy.provenance());
    ArrayNode agents = content.putArray("agents");
    for (StoredNetwork network : policy.networks()) {
      ObjectNode node = agents.addObject().put("name", network.name());
      node.set("features", Json.MAPPER.valueToTree(network.features()));
      node.put("weights", Floats.encode(network.weights().toArray()));
    }
    if (!policy.task().equals(DEFAULT_TASK)) {
      content.put("task", policy.task());
    }
    return ENVELOPE.seal(content.setAll(policy.taskKeys()));
  }

  /** Verifies the text and has {@code reader} interpret it. Errors name {@code source}. */
  public static <T> T parse(String source, String text, Function<PolicyDocument, T> reader) {
    JsonNode content = ENVELOPE.open(source, text);
    ObjectNode rest = Json.MAPPER.createObjectNode();
    content.forEachEntry(rest::set);
    Map<String, String> settings = new HashMap<>();
    content.path("settings").forEachEntry((key, value) -> settings.put(key, value.asText()));
    try {
      return reader.apply(
          new PolicyDocument(
              content.path("task").asText(DEFAULT_TASK),
              content.path("policy").asText(),
              content.path("tiers").asInt(),
              settings,
              content.optional("provenance").orElseGet(Json.MAPPER::createObjectNode),
              content.path("agents"),
              rest.remove(List.of("task", "policy", "tiers", "settings", "provenance", "agents"))));
    } catch (BadInputException | IllegalArgumentException e) {
      throw new BadInputException(source + ": cannot be used: " + e.getMessage(), e);
    }
  }

  /** Reads the policy file that ships beside a class. */
  public static <T> T shipped(Class<?> beside, String name, Function<PolicyDocument, T> reader) {
    try (InputStream in = requireNonNull(beside.getResourceAsStream(name), name)) {
      return parse(name, new String(in.readAllBytes(), UTF_8), reader);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The number of tiers, which must be one that a storage system can have. */
  public int checkedTiers() {
    if (tiers < 2 || tiers > Hss.LIMIT_TIERS) {
      throw new IllegalArgumentException("it is for " + tiers + " tiers");
    }
    return tiers;
  }

  /** The names of an agent's inputs. */
  public List<String> features(int agent) {
    return agents.path(agent).path("features").valueStream().map(JsonNode::asText).toList();
  }

  /** An agent's parameters. Refuses them if they were trained on other inputs than these. */
  public float[] parameters(int agent, String name, List<String> features) {
    if (!features.equals(features(agent))) {
      throw new IllegalArgumentException(
          "the " + name + " agent's features are not those of " + policy);
    }
    return Floats.decode(agents.path(agent).path("weights").asText());
  }
}
