package io.tierwise.environments.tiering;

import io.tierwise.environments.task.PolicyListing;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.catalogue.Policies;
import io.tierwise.policies.core.Family;
import io.tierwise.policies.foresight.ForesightRecipe;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * The headings under which the tiering policies are listed, with the one that most users need
 * first.
 */
enum PolicyGroup {
  DEFAULT("What a daemon runs, and what 'tierwise train' improves", Auto.NAME),
  RULES(
      "Rules",
      "lru",
      "fifo",
      "arc",
      "s3fifo",
      "idle-lru",
      "idle-s3fifo",
      "readahead-lru",
      "readahead-s3fifo"),
  PAPERS("The papers' policies and their baselines"),
  RESEARCH(
      "For research: the learned part of auto, and its forerunner",
      ForesightRecipe.NAME,
      "harmonia-plus",
      "pretrained"),
  BOUNDS("Bounds to compare with"),
  PROVIDED("From your own jars");

  private final String heading;

  @SuppressWarnings("ImmutableEnumChecker") // The list is immutable.
  private final List<String> names;

  PolicyGroup(String heading, String... names) {
    this.heading = heading;
    this.names = List.of(names);
  }

  /** The same listings in the order of their groups, each under its heading. */
  static List<PolicyListing> arrange(List<PolicyListing> listings) {
    return listings.stream()
        .sorted(Comparator.comparing(PolicyGroup::of))
        .map(listing -> listing.under(of(listing).heading))
        .toList();
  }

  private static PolicyGroup of(PolicyListing policy) {
    if (Policies.CATALOGUE.builtIn().stream()
        .noneMatch(kind -> kind.label().equals(policy.name()))) {
      return PROVIDED;
    }
    return Arrays.stream(values())
        .filter(group -> group.names.contains(policy.name()))
        .findFirst()
        .orElse(policy.family() == Family.REFERENCE ? BOUNDS : PAPERS);
  }
}
