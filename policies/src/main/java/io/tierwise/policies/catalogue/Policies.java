package io.tierwise.policies.catalogue;

import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.core.Catalogue;
import io.tierwise.policies.core.Family;
import io.tierwise.policies.epoch.Archivist;
import io.tierwise.policies.epoch.Hps;
import io.tierwise.policies.epoch.Ksvm;
import io.tierwise.policies.epoch.RnnHss;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.plus.PlusRecipe;
import io.tierwise.policies.published.Harmonia;
import io.tierwise.policies.published.Sapm;
import io.tierwise.policies.published.Sibyl;
import io.tierwise.policies.rules.Cde;
import io.tierwise.policies.rules.FastOnly;
import io.tierwise.policies.rules.FillRoom;
import io.tierwise.policies.rules.HotColdFrozen;
import io.tierwise.policies.rules.IdleLru;
import io.tierwise.policies.rules.IdleS3Fifo;
import io.tierwise.policies.rules.Lru;
import io.tierwise.policies.rules.Oracle;
import io.tierwise.policies.rules.ReplacementPolicy;
import io.tierwise.policies.rules.SlowOnly;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.PolicyProvider;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Every tiering policy that can be asked for by name. A new one is a class and an entry here. */
public final class Policies {
  /** One entry of the catalogue. */
  public record Kind(String label, Family family, String description, Recipe.Factory factory)
      implements Catalogue.Entry {}

  private static final List<Kind> BUILT_IN =
      List.of(
          reference(
              "fast-only",
              "Everything on the fastest device, as if it fitted",
              (settings, tiers) -> new FastOnly()),
          reference(
              "slow-only",
              "Everything on the slowest device",
              (settings, tiers) -> agents -> new SlowOnly()),
          reference("oracle", "Knows every future request and moves for free", Oracle::recipe),
          reference(
              "sibyl-oracle",
              "Knows every future request, but only places pages and picks victims",
              Oracle::placement),
          heuristic("fifo", "As lru, but the first in is the first out", ReplacementPolicy::fifo),
          heuristic(
              "lru",
              "Every page used goes up; requests wait for evictions",
              (settings, tiers) -> agents -> new Lru()),
          heuristic("arc", "As lru, with ARC choosing the victims", ReplacementPolicy::arc),
          heuristic(
              "s3fifo", "As lru, with S3-FIFO choosing the victims", ReplacementPolicy::s3fifo),
          heuristic("cde", "Hot or random writes go up, the rest go down", Cde::recipe),
          heuristic(
              "hps",
              "Fills free room; periodically demotes pages with low access counts",
              ComposedRecipe.of(FillRoom::recipe, Hps::migration)),
          heuristic(
              "hot-cold-frozen",
              "Fixed access counts choose the first, second or last tier",
              HotColdFrozen::recipe),
          heuristic(
              "idle-lru",
              "Fills free room; demotes the least recently used in idle time",
              IdleLru::recipe),
          heuristic(
              "idle-s3fifo", "As idle-lru, with S3-FIFO choosing the victims", IdleS3Fifo::recipe),
          heuristic(
              "readahead-lru",
              "As idle-lru; also fetches what follows a read, where counts say that it pays",
              IdleLru::readingAhead),
          heuristic(
              "readahead-s3fifo",
              "As readahead-lru, with S3-FIFO choosing the victims",
              IdleS3Fifo::readingAhead),
          learned(
              "archivist",
              "A neural classifier places each request; no eviction",
              Archivist::recipe),
          learned(
              "rnn-hss",
              "Fills free room; a recurrent network periodically migrates pages",
              ComposedRecipe.of(FillRoom::recipe, RnnHss::migration)),
          learned(
              "ksvm",
              "Fills free room; k-means and an SVM periodically migrate pages",
              ComposedRecipe.of(FillRoom::recipe, Ksvm::migration)),
          learned("sibyl", "One C51 agent places each request; LRU eviction", Sibyl::recipe),
          learned(
              "sibyl-tuned",
              "As sibyl, with the settings that a search chose for --timing sibyl",
              Sibyl::tuned),
          learned(
              "sibyl+ksvm",
              "The placement of sibyl with the migration of ksvm",
              ComposedRecipe.of(Sibyl::recipe, Ksvm::migration)),
          learned(
              "sibyl+rnn-hss",
              "The placement of sibyl with the migration of rnn-hss",
              ComposedRecipe.of(Sibyl::recipe, RnnHss::migration)),
          learned(
              "cde+rl-migr",
              "The placement of cde with the migration agent of harmonia",
              ComposedRecipe.of(Cde::recipe, Harmonia::migration)),
          learned(
              "sapm", "One C51 agent both places requests and migrates in idle time", Sapm::recipe),
          learned(
              "harmonia",
              "Two C51 agents: one places writes, one migrates pages",
              Harmonia::recipe),
          learned(
              "harmonia-plus",
              "Two C51 agents with credit for each page; fetches neighbours",
              PlusRecipe::read),
          learned(
              "pretrained",
              "harmonia-plus as it ships: trained on four traces, and frozen",
              Policies::pretrained),
          learned(
              ForesightRecipe.NAME,
              "Two C51 agents predict each page's next use; device costs turn that into moves",
              ForesightRecipe::read),
          learned(
              Auto.NAME,
              "Trained on many workloads, and goes on learning on the host; a rule takes over where"
                  + " it is behind",
              Auto::recipe));

  public static final Catalogue<Kind> CATALOGUE =
      new Catalogue<>("policy", BUILT_IN, Policies::provided);

  private static @Nullable List<Kind> provided;

  private Policies() {}

  /** Reads the settings that this policy has; the caller refuses any that are left over. */
  public static Recipe configure(String name, Fields settings, int tiers) {
    Kind kind = CATALOGUE.named(name);
    return settings.checked(() -> kind.factory().configure(settings, tiers));
  }

  private static Kind reference(String label, String description, Recipe.Factory factory) {
    return new Kind(label, Family.REFERENCE, description, factory);
  }

  private static Kind heuristic(String label, String description, Recipe.Factory factory) {
    return new Kind(label, Family.HEURISTIC, description, factory);
  }

  private static Kind learned(String label, String description, Recipe.Factory factory) {
    return new Kind(label, Family.LEARNED, description, factory);
  }

  private static Recipe pretrained(Fields settings, int tiers) {
    PolicyChoice frozen =
        new PolicyChoice("pretrained", PlusRecipe.pretrained(settings, tiers), List.of());
    return Auto.guardedIfSet(frozen, settings).recipe();
  }

  /** Looked for only when needed, since that opens every jar. */
  private static synchronized List<Kind> provided() {
    if (provided == null) {
      provided =
          ProvidedPolicies.load(BUILT_IN.stream().map(Kind::label).toList()).stream()
              .map(Policies::kind)
              .toList();
    }
    return provided;
  }

  private static Kind kind(PolicyProvider provider) {
    return new Kind(
        provider.name(),
        provider.learns() ? Family.LEARNED : Family.HEURISTIC,
        provider.description(),
        (settings, tiers) -> ProvidedPolicies.recipe(provider, settings));
  }
}
