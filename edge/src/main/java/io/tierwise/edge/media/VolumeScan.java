package io.tierwise.edge.media;

import static java.util.Objects.requireNonNull;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.format.Cell;
import io.tierwise.edge.format.FasterTier;
import io.tierwise.edge.format.Geometry;
import io.tierwise.edge.format.HomeFingerprint;
import io.tierwise.edge.format.HomeIdentity;
import io.tierwise.edge.format.Manifest;
import io.tierwise.edge.format.ManifestArea;
import io.tierwise.edge.format.ManifestWriter;
import io.tierwise.edge.format.MapArea;
import io.tierwise.edge.format.MapCopy;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.format.VolumeStorage;
import io.tierwise.edge.format.WriteLog;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Finds a volume's tiers and verifies that they belong together, without writing. The newest
 * manifest on any tier or in the folder says what the volume is. An older folder is rebuilt, and an
 * older tier is refused.
 */
public final class VolumeScan {
  private final VolumeStorage storage;
  private final VolumeConfig described;
  private final LongSupplier clock;
  private final Set<UUID> absent;
  private final Map<UUID, ScannedTier> found = new HashMap<>();
  private final List<String> notes = new ArrayList<>();
  private @Nullable ManifestArea folderArea;
  private @Nullable Manifest inFolder;
  private final Manifest newest;
  private final VolumeConfig config;

  /** The faster tiers that are {@code absent} are not looked at. */
  public VolumeScan(
      VolumeStorage storage, VolumeConfig described, Set<UUID> absent, LongSupplier clock)
      throws IOException {
    this.storage = storage;
    this.described = described;
    this.absent = absent;
    this.clock = clock;
    if (storage.exists(ManifestArea.fileName(described.id()))) {
      folderArea = ManifestArea.inFolder(storage, described.id());
      inFolder = folderArea.load(described.id()).orElse(null);
    }
    newest = findNewest();
    config = located(newest.config());
  }

  /** Opens a tier, and refuses one that is missing or short. */
  static TierDevice open(VolumeStorage storage, VolumeConfig config, int index, LongSupplier clock)
      throws IOException {
    VolumeConfig.Tier tier = config.tiers().get(index);
    boolean home = index == config.faster().size();
    String name = storage.name(tier.path());
    if (!storage.exists(tier.path())) {
      throw new BadInputException(
          name
              + ": tier "
              + index
              + " is missing. "
              + (home ? "If it has moved, run 'tierwise volume relocate'" : advice(storage, tier)));
    }
    Device device = storage.open(tier.path(), home);
    long bytes = device.sizeBytes();
    if (bytes < tier.bytes()) {
      storage.release(device);
      throw new BadInputException(
          name
              + ": has "
              + bytes
              + " bytes and should have "
              + tier.bytes()
              + "; it was cut short or swapped");
    }
    return config.device(index, device, name, clock);
  }

  static String advice(VolumeStorage storage, VolumeConfig.Tier tier) {
    return "If the tier is elsewhere, run 'tierwise volume relocate'; to go on without it,"
        + " 'tierwise volume detach "
        + storage.name("")
        + " --lost --tier "
        + storage.name(tier.path())
        + "'";
  }

  public VolumeConfig config() {
    return config;
  }

  /** Assembles the volume. Absent tiers are left out, and their dirty pages count as lost. */
  public TierSet tierSet(Overrides overrides) throws IOException {
    TierDevice home = open(storage, config, config.faster().size(), clock);
    long homeSequence =
        HomeIdentity.state(home.raw(), config.id().toString())
            .map(state -> state.floor(storage.boot()))
            .orElse(0L);
    boolean folderIsCurrent =
        inFolder != null && inFolder.sequence() >= Math.max(homeSequence, newest.folderFloor());
    boolean copiesAreWhole = folderIsCurrent && isWhole(requireNonNull(inFolder));
    WriteLog writeLog = WriteLog.find(storage, config, newest.sequence());
    boolean logsAreCurrent = writeLog.isCurrent() && !writeLog.isDoubted();
    List<FasterTier> fasterTiers = new ArrayList<>();
    for (int index = 0; index < config.faster().size(); index++) {
      UUID id = config.tiers().get(index).id();
      if (!absent.contains(id)) {
        fasterTiers.add(
            requireNonNull(found.get(id))
                .join(newest, index, copiesAreWhole, logsAreCurrent, notes));
      }
    }
    boolean outdated = homeSequence > newest.sequence();
    if (outdated && absent.isEmpty()) {
      throw allOutdated(home, fasterTiers);
    }
    boolean withRecent = isWhole(newest) || (absent.isEmpty() && !fasterTiers.isEmpty());
    ByteRanges storedLost =
        inFolder != null && inFolder.lostSequence() == newest.lostSequence()
            ? inFolder.lost()
            : newest.lost();
    ByteRanges lost = recover(fasterTiers, home, writeLog, storedLost);
    HomeFingerprint.Snapshot fingerprint =
        outdated
            ? HomeFingerprint.Snapshot.NONE
            : checkHome(home, fasterTiers, overrides, withRecent);
    boolean trusted = overrides.trustsHome();

    if (!folderIsCurrent || !config.equals(described)) {
      notes.add(
          storage.name("") + ": is out of date or incomplete, and is made again from the tiers");
    }
    ManifestWriter manifests =
        new ManifestWriter(
            storage,
            writeLog,
            newest.with(fingerprint, storedLost),
            Math.max(homeSequence, newest.sequence()),
            fasterTiers,
            folderArea,
            home,
            clock);
    if (!lost.list().equals(storedLost.list())) {
      manifests.willLose(lost);
    }
    VolumeConfig safe = config.safeFor(fasterTiers.stream().map(faster -> faster.device.raw()));
    if (!safe.equals(config)) {
      notes.add("A faster tier is in memory, so the volume now writes through");
    }
    TierSet tierSet =
        new TierSet(storage, safe, fasterTiers, home, manifests, newest.state(), notes);
    fasterTiers.forEach(
        faster -> tierSet.foundIn(faster.id, requireNonNull(found.get(faster.id)).format()));
    boolean copiesAreUsable =
        !trusted
            && (copiesAreWhole || (folderIsCurrent && requireNonNull(inFolder).copiesFlushed()));
    for (int index = config.faster().size() - 1; index >= 0; index--) {
      if (absent.contains(config.tiers().get(index).id())) {
        tierSet.leaveOut(index, copiesAreUsable ? dirtyPagesOfAbsent(index, copiesAreWhole) : null);
      }
    }
    if (copiesAreUsable && !absent.isEmpty() && fasterTiers.isEmpty() && homeSequence == 0) {
      LoggerFactory.getLogger(VolumeScan.class)
          .warn("Going by {}; if that is an old copy, more is lost than it says", storage.name(""));
    }
    return tierSet;
  }

  /** Brings the maps to where a crash or a kill left the pages, and returns the lost ranges. */
  private ByteRanges recover(
      List<FasterTier> fasterTiers, TierDevice home, WriteLog writeLog, ByteRanges storedLost) {
    var replay = new WriteLogReplay(writeLog, config.parts());
    replay.flush(fasterTiers, home);
    CrashRecovery.settle(
        fasterTiers, home, config.pages(), newest.state() == Manifest.State.IN_USE);
    Map<Integer, FasterTier> present = new HashMap<>();
    fasterTiers.forEach(faster -> present.put(config.indexOf(faster.id), faster));
    return replay.apply(config.faster().size(), present::get, storedLost);
  }

  /** Verifies the slowest tier. Unless it is provably unchanged, every clean page becomes stale. */
  private HomeFingerprint.Snapshot checkHome(
      TierDevice home, List<FasterTier> fasterTiers, Overrides overrides, boolean withRecent)
      throws IOException {
    HomeConflict conflict =
        new HomeConflict(
            home.name(),
            fasterTiers.stream().map(faster -> faster.map.cells()).toList(),
            config.parts());
    HomeCheck check = new HomeCheck(home, newest, conflict);
    HomeFingerprint.Snapshot matching = check.verify(config.homeMark(), overrides, withRecent);
    if (conflict.dropsDirtyPages(overrides.home(), check.wasChanged())) {
      for (FasterTier faster : fasterTiers) {
        Cell.slots(faster.map.cells(), Cell::holdsPage)
            .forEach(slot -> faster.map.set(slot, Cell.EMPTY));
      }
    }
    if (!check.isUntouched() || overrides.trustsHome()) {
      fasterTiers.forEach(FasterTier::distrustCleanPages);
    }
    if (check.wasChanged() && newest.state() == Manifest.State.STOPPED) {
      notes.add(
          home.name() + ": was written to from outside, so cached pages are read from it again");
    }
    return matching;
  }

  private BadInputException allOutdated(TierDevice home, List<FasterTier> fasterTiers) {
    return new BadInputException(
        home.name()
            + ": is newer than "
            + storage.name("")
            + fasterTiers.stream()
                .map(faster -> " and " + faster.device.name())
                .collect(Collectors.joining())
            + ", which must be from an old copy; nothing was changed. Put the current ones back, or"
            + " run 'tierwise volume "
            + (fasterTiers.isEmpty()
                ? "rebuild' or 'create --adopt'"
                : "detach --lost' for each faster tier"));
  }

  /** Whether no later manifest can have been lost from the page cache, as in a reboot. */
  private boolean isWhole(Manifest manifest) {
    return manifest.state() != Manifest.State.IN_USE
        || (!manifest.boot().isEmpty() && manifest.boot().equals(storage.boot()));
  }

  private @Nullable ByteRanges dirtyPagesOfAbsent(int index, boolean whole) {
    UUID id = config.tiers().get(index).id();
    Geometry geometry = Geometry.of(config.tiers().get(index).bytes(), config.pageBytes());
    long[] cells = new long[geometry.slots()];
    MapArea.Found copy = new MapCopy(storage, id, geometry).load(cells);
    if (copy.commit() < 0
        || (whole && (copy.damaged() || copy.commit() < newest.floors().get(index).commit()))) {
      return null;
    }
    return Cell.bytes(cells, Cell::isAuthoritative, config.parts());
  }

  /** Follows the manifests to tiers that an old folder does not know of. */
  private Manifest findNewest() throws IOException {
    Manifest best = inFolder;
    for (VolumeConfig next = described; next != null; ) {
      for (int index = 0; index < next.faster().size(); index++) {
        UUID id = next.tiers().get(index).id();
        if (!absent.contains(id) && !found.containsKey(id)) {
          releaseThoseAt(next.tiers().get(index).path());
          ScannedTier tier = new ScannedTier(storage, next, index, clock);
          found.put(id, tier);
          Manifest own = tier.manifest().orElse(null);
          best = own != null && (best == null || own.sequence() > best.sequence()) ? own : best;
        }
      }
      next = best != null && !isSeen(best.config()) ? located(best.config()) : null;
    }
    for (Map.Entry<UUID, ScannedTier> tier : found.entrySet()) {
      if (best != null && best.config().indexOf(tier.getKey()) < 0) {
        tier.getValue().release();
      }
    }
    return best == null ? withoutManifest() : best;
  }

  private boolean isSeen(VolumeConfig description) {
    return description.faster().stream()
        .allMatch(tier -> absent.contains(tier.id()) || found.containsKey(tier.id()));
  }

  /** A device that was detached and attached again is a new tier at an old one's path. */
  private void releaseThoseAt(String path) throws IOException {
    for (ScannedTier tier : found.values()) {
      if (tier.manifest().isEmpty() && tier.isAt(path)) {
        tier.release();
      }
    }
  }

  /** With no manifest, the description stands in. Every faster tier will then be refused. */
  private Manifest withoutManifest() {
    if (described.faster().isEmpty()) {
      throw new BadInputException(
          storage.name("")
              + ": its manifest is missing or damaged; make a volume of the slowest tier with"
              + " 'tierwise volume create --adopt'");
    }
    return Manifest.first(described.with(described.tiers(), described.homeMark()));
  }

  /**
   * Takes the tiers' paths and the slowest tier's identity from the folder, as they vary by host.
   */
  private VolumeConfig located(VolumeConfig description) {
    return description.with(
        description.tiers().stream()
            .map(
                tier ->
                    described.indexOf(tier.id()) < 0
                        ? tier
                        : tier.at(described.tiers().get(described.indexOf(tier.id())).path()))
            .toList(),
        described.homeMark());
  }
}
