package io.tierwise.edge.daemon;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.edge.access.PrivateFiles;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.stored.Floats;
import io.tierwise.policies.stored.PolicyDocument;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.output.Destination;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.commons.codec.digest.DigestUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a daemon's policy has learned on its host, kept in the volume's folder as an ordinary policy
 * file. Its provenance names the trained weights that it came from, and it counts for no others.
 */
public final class AdaptedPolicyFile {
  private static final Logger LOG = LoggerFactory.getLogger(AdaptedPolicyFile.class);
  private static final String ORIGIN = "adaptedFromSha256";

  private final Path file;
  private List<Weights> saved = List.of();

  public AdaptedPolicyFile(Path volumeFolder) {
    file = volumeFolder.resolve("adapted.policy");
  }

  public Path path() {
    return file;
  }

  /** Empty if there is none for these weights. A damaged file is as good as none. */
  Optional<List<Weights>> read(TrainedPolicy trained) {
    try {
      return Files.isRegularFile(file)
              && PolicyFile.readAny(file) instanceof TrainedPolicy adapted
              && adapted.provenance().path(ORIGIN).asText().equals(digest(trained))
              && adapted.recipe().networks().equals(trained.recipe().networks())
          ? Optional.of(adapted.weights())
          : Optional.empty();
    } catch (BadInputException e) {
      LOG.warn("The policy starts without what it had learned here: {}", e.getMessage());
      return Optional.empty();
    }
  }

  /** Writes the file whole or not at all, unless it has these weights. A failure is only logged. */
  synchronized void write(String label, TrainedPolicy trained, List<Weights> adapted) {
    if (adapted.equals(saved) || adapted.equals(trained.weights())) {
      return;
    }
    ObjectNode provenance =
        Json.MAPPER.createObjectNode().put("adaptedFrom", label).put(ORIGIN, digest(trained));
    try {
      Destination.requirePlain(file);
      PrivateFiles.replace(
          file,
          PolicyDocument.format(
              new TrainedPolicy(
                  trained.policy(),
                  trained.tiers(),
                  trained.settings(),
                  trained.recipe(),
                  adapted,
                  provenance)));
      saved = adapted;
    } catch (IOException | BadInputException e) {
      LOG.warn("What the policy has learned cannot be saved to {}: {}", file, e.getMessage());
    }
  }

  private static String digest(TrainedPolicy trained) {
    return DigestUtils.sha256Hex(
        trained.weights().stream()
            .map(each -> Floats.encode(each.toArray()))
            .collect(Collectors.joining()));
  }
}
