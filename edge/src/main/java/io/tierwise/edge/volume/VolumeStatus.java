package io.tierwise.edge.volume;

import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.policy.Tiers;
import java.util.ArrayList;
import java.util.List;

/**
 * A volume's state. The components' names are the JSON keys. Counts are since it was opened.
 *
 * @param state {@code serving}, {@code draining} or {@code drained} while open; {@code stopped}, or
 *     {@code interrupted} after a crash
 * @param pagesAway pages on the faster tiers; with none, the slowest tier is a plain image
 */
public record VolumeStatus(
    String state,
    long sizeBytes,
    boolean scratch,
    String policy,
    long pagesAway,
    List<Tier> tiers,
    long requests,
    long promotions,
    long evictions,
    long deviceErrors,
    String lastError,
    long policyFailures) {

  /**
   * One tier.
   *
   * @param dirtyPages pages whose copy at home may be out of date
   * @param hits page accesses that found their page here
   */
  public record Tier(
      String path,
      long capacityPages,
      long usedPages,
      long dirtyPages,
      long hits,
      long writtenPages) {}

  /** Describes the tiers of an engine that holds the volume's map. */
  static List<Tier> tiers(VolumeConfig config, Engine engine) {
    Tiers view = engine.tiers();
    Counters counters = engine.counters();
    List<Tier> tiers = new ArrayList<>();
    long homePages = config.sizeBytes() / Device.PAGE;
    long away = 0;
    for (int tier = 0; tier < view.count(); tier++) {
      boolean home = tier == view.home();
      tiers.add(
          new Tier(
              config.tiers().get(tier).path(),
              home ? homePages : view.capacity(tier),
              home ? homePages - away : view.known(tier),
              engine.dirtyPages(tier),
              counters.hits(tier),
              counters.written(tier)));
      away += view.known(tier);
    }
    return tiers;
  }

  static long away(List<Tier> tiers) {
    return tiers.stream().limit(tiers.size() - 1L).mapToLong(Tier::usedPages).sum();
  }
}
