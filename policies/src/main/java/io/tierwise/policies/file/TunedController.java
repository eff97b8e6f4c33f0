package io.tierwise.policies.file;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.bandwidth.ControllerSpec;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.internal.Internal;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** A bandwidth controller's settings, the system that they are for, and where they came from. */
public record TunedController(ControllerSpec spec, JsonNode provenance) implements StoredPolicy {
  /** Why it is refused wherever pages are to be placed. */
  public static final String PLACES_NOTHING =
      "is a bandwidth controller, which places no pages; it is for 'serve --bandwidth' and"
          + " 'evaluate --task bandwidth'";

  /** Reads a policy file, and refuses one of another task. */
  public static TunedController read(Path file) {
    StoredPolicy policy = PolicyFile.readAny(file);
    if (policy instanceof TunedController controller) {
      return controller;
    }
    throw new BadInputException(file + ": is " + policy.noun() + ", not a bandwidth controller");
  }

  @Override
  public String policy() {
    return spec.kind().label();
  }

  /** The most that a volume under it may have: one for each valid node, and the slowest. */
  @Override
  public int tiers() {
    return spec.graph().validNodes().size() + 1;
  }

  @Override
  public Map<String, String> settings() {
    return spec.settings();
  }

  @Override
  public String task() {
    return "bandwidth";
  }

  @Override
  public String noun() {
    return "a bandwidth controller";
  }

  @Override
  public Recipe recipe() {
    throw new BadInputException(policy() + " " + PLACES_NOTHING);
  }

  @Internal
  @Override
  public Optional<String> whyPlacesNothing() {
    return Optional.of(PLACES_NOTHING);
  }
}
