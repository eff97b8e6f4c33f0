package io.tierwise.policies;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.auto.Auto;
import io.tierwise.policies.epoch.Archivist;
import io.tierwise.policies.epoch.Hps;
import io.tierwise.policies.epoch.Ksvm;
import io.tierwise.policies.epoch.RnnHss;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.heuristic.Cde;
import io.tierwise.policies.heuristic.FastOnly;
import io.tierwise.policies.heuristic.FillRoom;
import io.tierwise.policies.heuristic.HotColdFrozen;
import io.tierwise.policies.heuristic.IdleLru;
import io.tierwise.policies.heuristic.IdleS3Fifo;
import io.tierwise.policies.heuristic.Lru;
import io.tierwise.policies.heuristic.Oracle;
import io.tierwise.policies.heuristic.Replaced;
import io.tierwise.policies.heuristic.SlowOnly;
import io.tierwise.policies.plus.PlusRecipe;
import io.tierwise.policies.published.HarmoniaRecipe;
import io.tierwise.policies.published.MigrationRecipe;
import io.tierwise.policies.published.SapmRecipe;
import io.tierwise.policies.published.SibylRecipe;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Suggestion;
import io.tierwise.storage.policy.PolicyProvider;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Every policy that can be asked for by name. A new policy is one class and one line here. */
public final class Policies {
  /** Reads a policy's settings for a system of this many tiers. */
  interface Factory {
    Recipe configure(Fields settings, int tiers);
  }

  /** What a policy is compared as. */
  public enum Family {
    REFERENCE,
    HEURISTIC,
    LEARNED
  }

  /** What users are told of a policy. */
  public record Kind(String name, Family family, String description) {}

  private static final Map<String, Kind> KINDS = new LinkedHashMap<>();
  private static final Map<String, Factory> FACTORIES = new HashMap<>();
  private static @Nullable Map<String, PolicyProvider> provided;

  static {
    add(
        "fast-only",
        Family.REFERENCE,
        "Everything on the fastest device, as if it fitted",
        (settings, tiers) -> new FastOnly());
    add(
        "slow-only",
        Family.REFERENCE,
        "Everything on the slowest device",
        (settings, tiers) -> agents -> new SlowOnly());
    add(
        "oracle",
        Family.REFERENCE,
        "Knows every future request and moves for free",
        Oracle::recipe);
    add(
        "sibyl-oracle",
        Family.REFERENCE,
        "Knows every future request, but only places pages and picks victims",
        Oracle::placing);
    add("fifo", Family.HEURISTIC, "As lru, but the first in is the first out", Replaced::fifo);
    add(
        "lru",
        Family.HEURISTIC,
        "Every page used goes up; requests wait for evictions",
        (settings, tiers) -> agents -> new Lru());
    add("arc", Family.HEURISTIC, "As lru, with ARC choosing the victims", Replaced::arc);
    add("s3fifo", Family.HEURISTIC, "As lru, with S3-FIFO choosing the victims", Replaced::s3fifo);
    add("cde", Family.HEURISTIC, "Hot or random writes go up, the rest go down", Cde::recipe);
    add(
        "hps",
        Family.HEURISTIC,
        "Fills free room; periodically demotes pages with low access counts",
        Composed.of(FillRoom::recipe, Hps::migration));
    add(
        "hot-cold-frozen",
        Family.HEURISTIC,
        "Fixed access counts choose the first, second or last tier",
        HotColdFrozen::recipe);
    add(
        "idle-lru",
        Family.HEURISTIC,
        "Fills free room; demotes the least recently used in idle time",
        IdleLru::recipe);
    add(
        "idle-s3fifo",
        Family.HEURISTIC,
        "As idle-lru, with S3-FIFO choosing the victims",
        IdleS3Fifo::recipe);
    add(
        "readahead-lru",
        Family.HEURISTIC,
        "As idle-lru; also fetches what follows a read, where counts say that it pays",
        IdleLru::readingAhead);
    add(
        "readahead-s3fifo",
        Family.HEURISTIC,
        "As readahead-lru, with S3-FIFO choosing the victims",
        IdleS3Fifo::readingAhead);
    add(
        "archivist",
        Family.LEARNED,
        "A neural classifier places each request; no eviction",
        Archivist::recipe);
    add(
        "rnn-hss",
        Family.LEARNED,
        "Fills free room; a recurrent network periodically migrates pages",
        Composed.of(FillRoom::recipe, RnnHss::migration));
    add(
        "ksvm",
        Family.LEARNED,
        "Fills free room; k-means and an SVM periodically migrate pages",
        Composed.of(FillRoom::recipe, Ksvm::migration));
    add(
        "sibyl",
        Family.LEARNED,
        "One C51 agent places each request; LRU eviction",
        SibylRecipe::read);
    add(
        "sibyl-tuned",
        Family.LEARNED,
        "As sibyl, with the settings that a search chose for --timing sibyl",
        SibylRecipe::tuned);
    add(
        "sibyl+ksvm",
        Family.LEARNED,
        "The placement of sibyl with the migration of ksvm",
        Composed.of(SibylRecipe::read, Ksvm::migration));
    add(
        "sibyl+rnn-hss",
        Family.LEARNED,
        "The placement of sibyl with the migration of rnn-hss",
        Composed.of(SibylRecipe::read, RnnHss::migration));
    add(
        "cde+rl-migr",
        Family.LEARNED,
        "The placement of cde with the migration agent of harmonia",
        Composed.of(Cde::recipe, MigrationRecipe::read));
    add(
        "sapm",
        Family.LEARNED,
        "One C51 agent both places requests and migrates in idle time",
        SapmRecipe::read);
    add(
        "harmonia",
        Family.LEARNED,
        "Two C51 agents: one places writes, one migrates pages",
        HarmoniaRecipe::read);
    add(
        "harmonia-plus",
        Family.LEARNED,
        "Two C51 agents with credit for each page; fetches neighbours",
        PlusRecipe::read);
    add(
        "pretrained",
        Family.LEARNED,
        "harmonia-plus as it ships: trained on four traces, and frozen",
        Policies::pretrained);
    add(
        "foresight",
        Family.LEARNED,
        "Two C51 agents predict each page's next use; device costs turn that into moves",
        ForesightRecipe::read);
    add(
        "auto",
        Family.LEARNED,
        "foresight from the fleet's weights, adapting on the host; a rule takes over where it is"
            + " behind",
        Auto::recipe);
  }

  private Policies() {}

  public static List<Kind> kinds() {
    return Stream.concat(KINDS.values().stream(), provided().values().stream().map(Policies::kind))
        .toList();
  }

  public static Optional<Kind> find(String name) {
    String key = name.strip().toLowerCase(Locale.ROOT);
    return Optional.ofNullable(KINDS.get(key))
        .or(() -> Optional.ofNullable(provided().get(key)).map(Policies::kind));
  }

  public static Kind named(String name) {
    return find(name)
        .orElseThrow(
            () ->
                new BadInputException(
                    "unknown policy "
                        + BadInputException.quote(name)
                        + Suggestion.among(kinds().stream().map(Kind::name).toList(), name)));
  }

  /** Reads the settings that this policy has; the caller refuses any that are left over. */
  public static Recipe configure(String name, Fields settings, int tiers) {
    String key = named(name).name();
    Factory factory =
        FACTORIES.getOrDefault(
            key,
            (given, count) -> ProvidedPolicies.recipe(requireNonNull(provided().get(key)), given));
    return settings.checked(() -> factory.configure(settings, tiers));
  }

  private static Recipe pretrained(Fields settings, int tiers) {
    Contender frozen =
        new Contender("pretrained", PlusRecipe.pretrained(settings, tiers), List.of());
    return Auto.guardedIfSet(frozen, settings).recipe();
  }

  /** Looked for only when needed, since that opens every jar. */
  private static synchronized Map<String, PolicyProvider> provided() {
    if (provided == null) {
      provided = ProvidedPolicies.load(KINDS.keySet());
    }
    return provided;
  }

  private static Kind kind(PolicyProvider provider) {
    return new Kind(
        provider.name(),
        provider.learns() ? Family.LEARNED : Family.HEURISTIC,
        provider.description());
  }

  private static void add(String name, Family family, String description, Factory factory) {
    KINDS.put(name, new Kind(name, family, description));
    FACTORIES.put(name, factory);
  }
}
