package io.tierwise.edge.daemon;

import io.tierwise.edge.access.PrivateFiles;
import io.tierwise.policies.core.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The policy that {@code volume policy} last gave a daemon, kept in the volume's folder. It
 * outlasts a restart, unless the daemon is then started with another policy or name to follow than
 * before. A file that cannot be read or written is only logged, since a daemon must serve all the
 * same.
 */
final class ChosenPolicy {
  private static final Logger LOG = LoggerFactory.getLogger(ChosenPolicy.class);

  /** A policy's name or file, with its settings. */
  record Choice(String policy, Map<String, String> settings) {}

  /** The file's content. {@code follows} is empty if the daemon followed no name. */
  record Stored(Choice chosen, Choice startedWith, String follows) {}

  private final Path file;
  private final Choice startedWith;
  private final String follows;

  ChosenPolicy(DaemonSettings settings, @Nullable FollowSettings follow) {
    file = settings.folder().resolve("chosen-policy.json");
    startedWith = new Choice(settings.policy(), settings.settings());
    follows = follow == null ? "" : follow.name();
  }

  /** The choice that still holds. */
  Optional<Choice> read() {
    try {
      Stored stored =
          Files.exists(file) ? Json.LENIENT.readValue(file.toFile(), Stored.class) : null;
      if (stored != null
          && startedWith.equals(stored.startedWith())
          && follows.equals(stored.follows())) {
        return Optional.ofNullable(stored.chosen());
      }
    } catch (IOException e) {
      LOG.warn("{} cannot be read, and is left out: {}", file, e.getMessage());
    }
    forget();
    return Optional.empty();
  }

  void write(Choice chosen) {
    try {
      PrivateFiles.replace(file, Json.text(new Stored(chosen, startedWith, follows)));
    } catch (IOException e) {
      LOG.warn("{} will not outlast a restart: {}", chosen.policy(), e.getMessage());
    }
  }

  /** For when a followed version or a job's policy takes over. */
  void forget() {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      LOG.warn("An earlier choice of policy may come back at a restart: {}", e.getMessage());
    }
  }
}
