package io.tierwise.policies.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.bandwidth.ControllerSpec;
import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.policies.bandwidth.FlowGraphYaml;
import io.tierwise.policies.file.internal.StoredNetwork;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.Support;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Text;
import io.tierwise.storage.input.WholeFile;
import io.tierwise.storage.input.Yaml;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The policy file: versioned JSON with a checksum, which docs/formats.md describes. */
public final class PolicyFile {
  public static final int VERSION = 1;

  private static final int LIMIT_BYTES = 16 << 20;

  private static final String SCHEDULE = "schedule";
  private static final String BANDWIDTH = "bandwidth";
  private static final String NETWORK = "network";
  private static final String ACTOR = "actor";

  private static final SealedJson SEAL = new SealedJson("tierwise-policy", VERSION, "policy file");
  private static final ObjectMapper JSON = new ObjectMapper();

  /** What a file says of a network that no policy of this release describes. */
  private record Network(DenseShape shape, @Nullable Support support) {}

  private PolicyFile() {}

  /** Reads a tiering policy that ships beside a class. */
  public static TrainedPolicy resource(Class<?> beside, String name) {
    try (InputStream in = requireNonNull(beside.getResourceAsStream(name), name)) {
      return parse(name, new String(in.readAllBytes(), StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static TrainedPolicy read(Path file) {
    return parse(file.toString(), Text.read(file, LIMIT_BYTES));
  }

  /** Reads a policy of any task. */
  public static StoredPolicy readAny(Path file) {
    return parseAny(file.toString(), Text.read(file, LIMIT_BYTES));
  }

  /** Writes the file whole or not at all. */
  public static void write(StoredPolicy policy, Path file) {
    byte[] bytes = format(policy).getBytes(UTF_8);
    try {
      WholeFile.write(file, out -> out.write(bytes));
    } catch (IOException e) {
      throw new UncheckedIOException("cannot write " + file + ": " + e.getMessage(), e);
    }
  }

  public static String format(StoredPolicy policy) {
    ObjectNode content =
        JSON.createObjectNode().put("policy", policy.policy()).put("tiers", policy.tiers());
    content.set("settings", JSON.valueToTree(policy.settings()));
    content.set("provenance", policy.provenance());
    ArrayNode agents = content.putArray("agents");
    for (StoredNetwork network : policy.networks()) {
      ObjectNode node = agents.addObject().put("name", network.name());
      node.set("features", JSON.valueToTree(network.features()));
      node.put("weights", Floats.encode(network.weights().toArray()));
    }
    if (!(policy instanceof TrainedPolicy)) {
      content.put("task", policy.task());
    }
    if (policy instanceof TunedController controller) {
      content.set("system", FlowGraphYaml.tree(controller.spec().graph()));
    } else if (policy instanceof TrainedNetwork own) {
      content.set(NETWORK, JSON.valueToTree(new Network(own.weights().shape(), own.support())));
    }
    return SEAL.seal(content);
  }

  /** Parses a tiering policy's text; {@code source} is the name that errors give it. */
  public static TrainedPolicy parse(String source, String text) {
    StoredPolicy policy = parseAny(source, text);
    if (policy instanceof TrainedPolicy tiering) {
      return tiering;
    }
    throw new BadInputException(source + ": is " + policy.noun() + ", not a tiering policy");
  }

  /** As {@link #parse}, for a policy of any task. */
  public static StoredPolicy parseAny(String source, String text) {
    JsonNode content = SEAL.open(source, text);
    try {
      return content(content);
    } catch (BadInputException | IllegalArgumentException e) {
      throw new BadInputException(source + ": cannot be used: " + e.getMessage(), e);
    }
  }

  private static StoredPolicy content(JsonNode content) {
    String name = content.path("policy").asText();
    int tiers = content.path("tiers").asInt();
    String task = content.path("task").asText("tiering");
    if (!task.equals(BANDWIDTH)
        && !content.path(NETWORK).isObject()
        && (tiers < 2 || tiers > Hss.LIMIT_TIERS)) {
      throw new IllegalArgumentException("it is for " + tiers + " tiers");
    }
    Map<String, String> settings = new HashMap<>();
    content
        .path("settings")
        .properties()
        .forEach(pair -> settings.put(pair.getKey(), pair.getValue().asText()));
    JsonNode provenance =
        content.has("provenance") ? content.get("provenance") : JSON.createObjectNode();
    if (content.path(NETWORK).isObject()) {
      Network network = JSON.convertValue(content.get(NETWORK), Network.class);
      JsonNode actor = content.path("agents").path(0);
      if (network.shape() == null) {
        throw new IllegalArgumentException("its network has no shape");
      }
      return new TrainedNetwork(
          task,
          name,
          settings,
          actor.path("features").valueStream().map(JsonNode::asText).toList(),
          new DenseWeights(network.shape(), Floats.decode(actor.path("weights").asText())),
          network.support(),
          provenance);
    } else if (task.equals(BANDWIDTH)) {
      FlowGraph graph = FlowGraphYaml.read(Yaml.parse("system", content.path("system").toString()));
      Fields fields = Fields.of("settings", settings);
      ControllerSpec spec = ControllerSpec.read(ControllerKind.named(name), graph, fields);
      fields.rejectUnknown();
      return new TunedController(spec, provenance);
    } else if (task.equals(SCHEDULE)) {
      SchedulerSpec spec = TrainedScheduler.spec(name, tiers, settings);
      float[] actor = parameters(content.path("agents").path(0), ACTOR, spec.features(), name);
      return new TrainedScheduler(
          name, tiers, settings, new DenseWeights(spec.task().shape(), actor), provenance);
    } else if (!task.equals("tiering")) {
      throw new IllegalArgumentException(
          "it is for the unknown task " + BadInputException.quote(task));
    }
    Recipe recipe = new TrainedPolicy(name, tiers, settings, List.of(), provenance).recipe();
    List<Weights> weights = new ArrayList<>();
    for (AgentSpec spec : recipe.agents()) {
      JsonNode agent = content.path("agents").path(weights.size());
      weights.add(
          new Weights(
              spec.shape(), parameters(agent, spec.name(), recipe.features(weights.size()), name)));
    }
    return new TrainedPolicy(name, tiers, settings, weights, provenance);
  }

  private static float[] parameters(
      JsonNode agent, String name, List<String> features, String policy) {
    if (!JSON.valueToTree(features).equals(agent.path("features"))) {
      throw new IllegalArgumentException(
          "the " + name + " agent's features are not those of " + policy);
    }
    return Floats.decode(agent.path("weights").asText());
  }
}
