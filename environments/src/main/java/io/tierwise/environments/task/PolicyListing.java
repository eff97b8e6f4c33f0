package io.tierwise.environments.task;

import io.tierwise.policies.core.Catalogue;
import io.tierwise.policies.core.Family;
import io.tierwise.storage.input.Fields;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A policy as {@code policy list} shows it.
 *
 * @param defaults gives its settings
 * @param heading what it stands under, with its neighbours of the same heading; empty for none
 */
public record PolicyListing(
    String name,
    Family family,
    String description,
    Supplier<Map<String, String>> defaults,
    String heading) {
  /** One whose settings are those that {@code read} asks for. */
  public static PolicyListing of(
      String name, Family family, String description, Consumer<Fields> read) {
    return new PolicyListing(
        name,
        family,
        description,
        () -> {
          Fields settings = new Fields("defaults");
          read.accept(settings);
          return new TreeMap<>(settings.effective());
        },
        "");
  }

  public PolicyListing under(String title) {
    return new PolicyListing(name, family, description, defaults, title);
  }

  /** Lists a whole catalogue. */
  public static <E extends Catalogue.Entry> List<PolicyListing> of(
      Catalogue<E> catalogue, BiConsumer<E, Fields> read) {
    return catalogue.all().stream()
        .map(
            entry ->
                of(
                    entry.label(),
                    entry.family(),
                    entry.description(),
                    settings -> read.accept(entry, settings)))
        .toList();
  }
}
