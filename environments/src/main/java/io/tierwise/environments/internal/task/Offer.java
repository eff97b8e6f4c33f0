package io.tierwise.environments.internal.task;

import io.tierwise.policies.Policies;
import io.tierwise.storage.input.Fields;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A policy of a task's catalogue.
 *
 * @param defaults gives its settings
 */
public record Offer(
    String name,
    Policies.Family family,
    String description,
    Supplier<Map<String, String>> defaults) {
  /** One whose settings are those that {@code read} asks for. */
  public static Offer of(
      String name, Policies.Family family, String description, Consumer<Fields> read) {
    return new Offer(
        name,
        family,
        description,
        () -> {
          Fields settings = new Fields("defaults");
          read.accept(settings);
          return new TreeMap<>(settings.effective());
        });
  }
}
