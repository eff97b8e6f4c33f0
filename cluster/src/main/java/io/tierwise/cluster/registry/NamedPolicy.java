package io.tierwise.cluster.registry;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A name in the registry with its versions and history, oldest first. The components' names are
 * JSON keys.
 */
public record NamedPolicy(
    String name, int current, List<PolicyVersion> versions, @JsonInclude List<Change> history) {
  /**
   * One time that daemons were given another version.
   *
   * @param kind {@code promotion}, {@code forced promotion}, {@code rollback}, {@code canary},
   *     {@code canary promoted} or {@code canary rolled back}
   * @param reason why a canary ended as it did
   */
  public record Change(
      String time,
      String kind,
      @Nullable Integer from,
      int to,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String reason) {}

  public NamedPolicy {
    // A node of an earlier release leaves it out.
    history = Objects.requireNonNullElse(history, List.of());
  }
}
