package io.tierwise.edge.volume;

import static java.util.Objects.requireNonNull;

import io.tierwise.edge.background.FreeSpaceMonitor;
import io.tierwise.edge.device.SpaceLeft;
import io.tierwise.edge.format.Cell;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.format.VolumeContents;
import io.tierwise.edge.serving.VolumeState;
import io.tierwise.policies.guard.GuardEstimate;
import io.tierwise.policies.guard.SizeEstimate;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.policy.Tiers;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A volume's state. The components' names are the JSON keys. Counts are since it was opened, or its
 * tiers last changed.
 *
 * @param state {@code serving}, {@code draining} or {@code drained} while open; {@code stopped}, or
 *     {@code interrupted} after a crash; {@code failed} for the moment before a halted daemon exits
 * @param pagesAway pages on the faster tiers; with none, the slowest tier is a plain image
 * @param guard null unless the policy runs under one
 * @param sizing null until a daemon has had some traffic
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
    long policyFailures,
    Risk risk,
    int pageBytes,
    @Nullable GuardEstimate guard,
    @Nullable SizeEstimate sizing) {
  // The values of the state that other code acts on.
  public static final String DRAINING = "draining";
  public static final String DRAINED = "drained";
  public static final String FAILED = "failed";

  /**
   * What a failure would cost, and what one has.
   *
   * @param atRiskBytes the size of the dirty pages, whose data only the faster tiers may hold
   * @param lostBytes data that reads as errors until it is written again
   * @param stuckPages dirty pages that cannot be read, or cannot be written home
   * @param retiredSlots places on the faster tiers that could not be read, and are no longer used
   * @param folderMissing whether the folder was deleted under the daemon
   * @param room null unless the slowest tier is sparse
   */
  public record Risk(
      String mode,
      String cleanAfter,
      String dirtyLimit,
      long atRiskBytes,
      long lostBytes,
      long stuckPages,
      long retiredSlots,
      boolean folderMissing,
      @Nullable SpaceLeft room) {
    static Risk of(
        Caching caching,
        List<Tier> tiers,
        int pageBytes,
        long lostBytes,
        long stuckPages,
        long retiredSlots,
        boolean folderMissing,
        @Nullable SpaceLeft room) {
      Map<String, String> words = caching.tree();
      return new Risk(
          caching.mode().label(),
          requireNonNull(words.get("cleanAfter")),
          requireNonNull(words.get("dirtyLimit")),
          tiers.stream().mapToLong(Tier::dirtyPages).sum() * pageBytes,
          lostBytes,
          stuckPages,
          retiredSlots,
          folderMissing,
          room);
    }
  }

  /**
   * One tier.
   *
   * @param dirtyPages pages whose copy at home may be out of date
   * @param hits page accesses that found their page here, which are its read hits and write hits
   * @param bytesRead the data read from its device, for clients and for moves
   * @param writtenBytesPerDay the data written to its device in the last day, or in a shorter run
   *     scaled up to a day
   * @param hung whether its device has left a call unanswered past the deadline
   */
  public record Tier(
      String path,
      long capacityPages,
      long usedPages,
      long dirtyPages,
      long hits,
      long readHits,
      long writeHits,
      long bytesRead,
      long writtenPages,
      long writtenBytesPerDay,
      boolean hung) {
    /** A tier of a volume that is not open, and so has counted nothing. */
    static Tier atRest(String path, long capacityPages, long usedPages, long dirtyPages) {
      return new Tier(path, capacityPages, usedPages, dirtyPages, 0, 0, 0, 0, 0, 0, false);
    }
  }

  /** The status of a volume that is not open. */
  static VolumeStatus of(VolumeContents stored) {
    VolumeConfig config = stored.config();
    List<Tier> tiers = new ArrayList<>();
    long retired = 0;
    long away = 0;
    for (int tier = 0; tier < stored.cells().size(); tier++) {
      long bad = stored.count(tier, cell -> cell == Cell.RETIRED);
      long used = stored.count(tier, Cell::holdsPage);
      long capacity = Math.max(1, config.layout().capacities().get(tier) - bad);
      tiers.add(
          Tier.atRest(
              config.tiers().get(tier).path(), capacity, used, stored.count(tier, Cell::isDirty)));
      retired += bad;
      away += used;
    }
    long homePages = config.pages();
    tiers.add(Tier.atRest(config.home().path(), homePages, homePages - away, 0));
    SpaceLeft room =
        FreeSpaceMonitor.measure(
            stored.devices().get(stored.cells().size()),
            tiers.stream().mapToLong(Tier::dirtyPages).sum() * config.pageBytes());
    return new VolumeStatus(
        stored.stopped() ? "stopped" : "interrupted",
        config.sizeBytes(),
        config.scratch(),
        "",
        away,
        tiers,
        0,
        0,
        0,
        0,
        "",
        0,
        Risk.of(
            config.caching(),
            tiers,
            config.pageBytes(),
            stored.lost().bytes(),
            0,
            retired,
            false,
            room),
        config.pageBytes(),
        null,
        null);
  }

  /** The status of an open volume. */
  static VolumeStatus of(IoStack stack, Caching caching, boolean draining) {
    VolumeState state = stack.state;
    VolumeConfig config = stack.config;
    List<Integer> capacities = config.layout().capacities();
    boolean folderMissing = !state.tierSet().storage.isIntact();
    return stack.engine.peek(
        engine -> {
          Counters counters = engine.counters();
          List<Tier> tiers = tiers(stack, engine);
          long retired =
              IntStream.range(0, capacities.size())
                  .mapToLong(tier -> capacities.get(tier) - tiers.get(tier).capacityPages())
                  .sum();
          boolean drained = away(tiers) == 0 && stack.moves.arePinsInPlace();
          return new VolumeStatus(
              state.failStop().isHalted()
                  ? FAILED
                  : !draining ? "serving" : drained ? DRAINED : DRAINING,
              config.sizeBytes(),
              config.scratch(),
              state.policy().name(),
              away(tiers),
              tiers,
              counters.requests(),
              counters.promotions(),
              counters.evictions(),
              state.errors().count(),
              state.errors().last(),
              state.policy().failures(),
              Risk.of(
                  caching,
                  tiers,
                  config.pageBytes(),
                  state.lostRanges().bytes(),
                  engine.faultyPages(),
                  retired,
                  folderMissing,
                  stack.background.freeSpace.room()),
              config.pageBytes(),
              state.policy().estimate(),
              state.policy().sizeEstimate());
        });
  }

  /** A page that was cleaned counts as dirty until that is committed. */
  private static List<Tier> tiers(IoStack stack, Engine engine) {
    VolumeConfig config = stack.config;
    Tiers view = engine.tiers();
    Counters counters = engine.counters();
    List<Tier> tiers = new ArrayList<>();
    long homePages = config.pages();
    long away = 0;
    for (int tier = 0; tier < view.count(); tier++) {
      boolean home = tier == view.home();
      tiers.add(
          new Tier(
              config.tiers().get(tier).path(),
              home ? homePages : view.capacity(tier),
              home ? homePages - away : view.known(tier),
              home
                  ? 0
                  : Math.max(
                      engine.dirtyPages(tier),
                      stack.engine.pending.isCleaning()
                          ? stack.fasterTiers.get(tier).map.storedDirtyPages()
                          : 0),
              counters.hits(tier),
              counters.readHits(tier),
              counters.writeHits(tier),
              stack.devices.get(tier).bytesRead.sum(),
              counters.written(tier),
              stack.devices.get(tier).bytesWritten.perDay(),
              stack.devices.get(tier).raw().isHung()));
      away += view.known(tier);
    }
    return tiers;
  }

  private static long away(List<Tier> tiers) {
    return tiers.stream().limit(tiers.size() - 1L).mapToLong(Tier::usedPages).sum();
  }
}
