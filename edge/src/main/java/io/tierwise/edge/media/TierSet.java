package io.tierwise.edge.media;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.format.Cell;
import io.tierwise.edge.format.ChangeLog;
import io.tierwise.edge.format.FasterTier;
import io.tierwise.edge.format.HomeIdentity;
import io.tierwise.edge.format.Manifest;
import io.tierwise.edge.format.ManifestArea;
import io.tierwise.edge.format.ManifestWriter;
import io.tierwise.edge.format.TierLabel;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.format.VolumeContents;
import io.tierwise.edge.format.VolumeStorage;
import io.tierwise.edge.format.WriteLog;
import io.tierwise.storage.engine.PageParts;
import io.tierwise.storage.input.BadInputException;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A volume's tiers and folder, verified to belong together. It makes the changes that concern all
 * of them: beginning to use the volume, changing its description, and stopping it.
 */
public final class TierSet {
  private static final Logger LOG = LoggerFactory.getLogger(TierSet.class);

  public final VolumeStorage storage;
  public final TierDevice home;
  public final ManifestWriter manifests;

  private volatile Manifest.State found;
  private final List<String> notes;

  /** The formats of the tiers whose labels are not yet of the current one. */
  private final Map<UUID, Integer> olderFormats = new HashMap<>();

  private volatile VolumeConfig config;
  private volatile List<FasterTier> fasterTiers;
  private volatile boolean begun;
  private final List<DetachResult> leftOut = new ArrayList<>();

  TierSet(
      VolumeStorage storage,
      VolumeConfig config,
      List<FasterTier> fasterTiers,
      TierDevice home,
      ManifestWriter manifests,
      Manifest.State found,
      List<String> notes) {
    this.storage = storage;
    this.config = config;
    this.fasterTiers = List.copyOf(fasterTiers);
    this.home = home;
    this.manifests = manifests;
    this.found = found;
    this.notes = List.copyOf(notes);
    manifests.describe(config, this.fasterTiers);
  }

  /**
   * Finds a volume's parts, after upgrading it if it is in format 1.
   *
   * @param absent the faster tiers to go on without
   */
  public static TierSet open(
      VolumeStorage storage,
      VolumeConfig described,
      Overrides overrides,
      Set<UUID> absent,
      LongSupplier clock)
      throws IOException {
    if (!FormatOne.isCurrent(storage, described, absent)) {
      return new VolumeScan(storage, described, absent, clock).tierSet(overrides);
    }
    List<DetachResult> leftOut =
        new FormatOne(storage, described, overrides, absent, clock).upgrade();
    TierSet tierSet =
        new VolumeScan(storage, storage.description(), Set.of(), clock).tierSet(overrides);
    tierSet.leftOut.addAll(leftOut);
    return tierSet;
  }

  /**
   * Writes a new, stopped volume onto opened devices. The caller still has to describe it.
   *
   * @param cells the {@link Cell}s of each faster tier; if none holds a page, the volume is drained
   */
  public static void create(
      VolumeStorage storage,
      VolumeConfig config,
      List<Device> raw,
      List<long[]> cells,
      LongSupplier clock)
      throws IOException {
    List<TierDevice> devices = new ArrayList<>();
    for (int tier = 0; tier < raw.size(); tier++) {
      String name = storage.name(config.tiers().get(tier).path());
      devices.add(config.device(tier, raw.get(tier), name, clock));
    }
    VolumeContents contents =
        new VolumeContents(config, devices, cells, true, new ByteRanges(), List.of());
    format(storage, contents, !contents.any(Cell::holdsPage), TierLabel.FORMAT, clock);
  }

  /**
   * Writes a stopped volume with these contents, in the current format or in format 2. The labels
   * come last, and it is not described.
   */
  static void format(
      VolumeStorage storage,
      VolumeContents contents,
      boolean drained,
      int format,
      LongSupplier clock)
      throws IOException {
    VolumeConfig config = contents.config();
    List<TierDevice> devices = contents.devices();
    List<long[]> cells = contents.cells();
    storage.delete(ManifestArea.fileName(config.id()));
    List<FasterTier> fasterTiers = new ArrayList<>();
    for (VolumeConfig.Tier tier : config.faster()) {
      fasterTiers.add(
          FasterTier.format(
              storage, tier, devices.get(fasterTiers.size()), cells.get(fasterTiers.size())));
    }
    TierDevice home = devices.get(fasterTiers.size());
    ManifestWriter manifests =
        new ManifestWriter(
            storage,
            new WriteLog(storage, config),
            Manifest.first(config),
            0,
            fasterTiers,
            null,
            home,
            clock);
    TierSet tierSet =
        new TierSet(
            storage, config, fasterTiers, home, manifests, Manifest.State.STOPPED, List.of());
    manifests.willLose(contents.lost());
    for (FasterTier faster : format == TierLabel.FORMAT ? fasterTiers : List.<FasterTier>of()) {
      faster.begin(storage);
    }
    tierSet.writeMaps(true);
    manifests.recordState(drained ? Manifest.State.DRAINED : Manifest.State.STOPPED, null);
    for (int tier = 0; tier < fasterTiers.size(); tier++) {
      TierLabel label = TierLabel.of(config, config.tiers().get(tier));
      (format == TierLabel.FORMAT ? label : label.inFormatTwo()).write(devices.get(tier));
    }
  }

  public VolumeConfig config() {
    return config;
  }

  public List<FasterTier> fasterTiers() {
    return fasterTiers;
  }

  public List<TierDevice> devices() {
    return Stream.concat(fasterTiers.stream().map(faster -> faster.device), Stream.of(home))
        .toList();
  }

  public VolumeContents contents() {
    return new VolumeContents(
        config,
        devices(),
        fasterTiers.stream().map(faster -> faster.map.cells()).toList(),
        found != Manifest.State.IN_USE,
        manifests.lost(),
        notes);
  }

  public boolean wasDrained() {
    return found == Manifest.State.DRAINED;
  }

  /** Records which format a tier's label has. */
  void foundIn(UUID tier, int format) {
    if (format < TierLabel.FORMAT) {
      olderFormats.put(tier, format);
    }
  }

  /** Whether a tier is of an older format, and so cannot be served before {@link #begin}. */
  public boolean needsUpgrade() {
    return !olderFormats.isEmpty();
  }

  /**
   * Takes a tier that was not opened out of the description. Nothing is written until {@link
   * #begin}.
   *
   * @param dirty its dirty pages, or null if nobody knows
   */
  void leaveOut(int tier, @Nullable ByteRanges dirty) {
    ByteRanges lost = dirty == null ? new ByteRanges() : dirty;
    lost.add(0, dirty == null ? config.sizeBytes() : 0);
    for (FasterTier faster : fasterTiers) {
      Cell.bytes(faster.map.cells(), Cell::isDirty, config.parts())
          .list()
          .forEach(kept -> lost.remove(kept.offset(), kept.offset() + kept.length()));
    }
    String path = config.tiers().get(tier).path();
    leftOut.add(
        new DetachResult(storage.name(path), dirty != null, lost.list(), storage.exists(path)));
    lost.addAll(manifests.lost());
    config = config.without(tier);
    manifests.describe(config, fasterTiers);
    manifests.willLose(lost);
  }

  public List<DetachResult> leftOut() {
    return leftOut;
  }

  /** Marks the slowest tier afresh as this volume's, and describes the volume as it was found. */
  public void adoptHome() throws IOException {
    config = config.with(config.tiers(), HomeIdentity.put(home.raw(), config.id()));
    storage.describe(config);
  }

  /** Whether {@link #begin} has succeeded. Until then no page may be written or moved. */
  public boolean isBegun() {
    return begun;
  }

  /** Records that the volume is in use, and repairs the folder. It can be tried again. */
  public synchronized void begin() throws IOException {
    if (begun) {
      return;
    }
    // What a killed daemon wrote may have been read back without being durable.
    try {
      for (FasterTier faster : usable()) {
        faster.device.flush();
      }
      home.flush();
    } catch (IOException e) {
      // The presumed pages were compared with data that the failed flush may have dropped.
      fasterTiers.forEach(faster -> faster.map.endPresumptions(true));
      throw e;
    }
    leaveFormatOne();
    manifests.writeLog.begin();
    for (FasterTier faster : usable()) {
      // Before the maps, which may now point to blocks whose checksums were only in the folder.
      if (!olderFormats.containsKey(faster.id)) {
        faster.device.checksums().saveRecovered();
      }
    }
    writeMaps(false);
    manifests.recordState(Manifest.State.IN_USE, false);
    // From here an earlier release refuses the whole volume, and not just one of its tiers.
    describe(needsUpgrade());
    for (int tier = 0; tier < fasterTiers.size(); tier++) {
      FasterTier faster = fasterTiers.get(tier);
      if (olderFormats.containsKey(faster.id)) {
        FormatTwo.upgrade(this, tier);
        olderFormats.remove(faster.id);
      } else if (!faster.isAbandoned()) {
        TierLabel.of(config, config.tiers().get(tier)).repair(faster.device);
        faster.begin(storage);
      }
    }
    home.raw().restrict(false);
    maskHome(true);
    manifests.writeLog.replace(new ChangeLog(config.parts()), () -> false);
    notes.forEach(LOG::info);
    begun = true;
  }

  /**
   * Makes the slowest tier a plain image, or masks it. With no faster tier it is always plain. It
   * must be masked before a page is durably dirty.
   */
  public void maskHome(boolean masked) throws IOException {
    boolean wanted = masked && !fasterTiers.isEmpty();
    if (!home.mask().is(wanted)) {
      changeHome(() -> home.setMasked(wanted));
    }
  }

  /**
   * Runs work that writes to the slowest tier, so that it is not taken for a change from outside.
   */
  public void changeHome(IORunnable work) throws IOException {
    manifests.writeStamps.run(
        () -> {
          work.run();
          return true;
        });
  }

  /**
   * Records an orderly stop. All data and changes must be durable.
   *
   * @param drained whether, if the faster tiers are empty, that is on purpose
   */
  public synchronized void stop(boolean drained) throws IOException {
    boolean empty = !contents().any(Cell::holdsPage);
    for (FasterTier faster : usable()) {
      faster.device.checksums().save();
    }
    for (FasterTier faster : fasterTiers) {
      faster.map.endPresumptions(false);
      long[] cells = faster.map.cells();
      for (int slot = 0; slot < cells.length; slot++) {
        cells[slot] |= Cell.isClean(cells[slot]) && faster.device.isStale(slot) ? Cell.STALE : 0;
      }
    }
    writeMaps(true);
    for (FasterTier faster : fasterTiers) {
      long[] cells = faster.map.cells();
      Arrays.setAll(cells, slot -> cells[slot] & ~Cell.STALE);
    }
    maskHome(!(drained && empty));
    manifests.fingerprint.remember(home);
    found = drained && empty ? Manifest.State.DRAINED : Manifest.State.STOPPED;
    manifests.recordState(found, !contents().any(Cell::isDirty) && manifests.lost().isEmpty());
    begun = false;
  }

  /** Checks that every part can be written for a {@link #change}, and changes nothing if not. */
  public synchronized void prepare(VolumeConfig next, List<FasterTier> nextTiers)
      throws IOException {
    if (!manifests.publish(true).equals(new ManifestWriter.Coverage(true, true))) {
      throw manifests.failure();
    }
    try {
      manifests.describe(next, nextTiers);
      for (FasterTier faster : nextTiers) {
        if (!fasterTiers.contains(faster)) {
          manifests.introduce(faster);
        }
      }
    } finally {
      manifests.describe(config, fasterTiers);
    }
  }

  /**
   * Durably changes the description, with these faster tiers. If it throws, either the old or the
   * new may be in force.
   */
  public synchronized void change(VolumeConfig next, List<FasterTier> nextTiers)
      throws IOException {
    config = next;
    fasterTiers = List.copyOf(nextTiers);
    manifests.describe(next, fasterTiers);
    publishInFolder();
    publishInFolder();
    describe(false);
  }

  /** The same for a volume that serves. It throws unchecked, which halts the volume. */
  public void changeOrHalt(VolumeConfig next, List<FasterTier> nextTiers) {
    try {
      change(next, nextTiers);
    } catch (IOException inDoubt) {
      throw new UncheckedIOException(inDoubt);
    }
  }

  /** The folder may be the only part that knows of a change, or that leads to those that do. */
  private void publishInFolder() throws IOException {
    if (!manifests.publish(true).folder()) {
      throw manifests.failure();
    }
  }

  private List<FasterTier> usable() {
    return fasterTiers.stream().filter(faster -> !faster.isAbandoned()).toList();
  }

  private void writeMaps(boolean closed) throws IOException {
    for (FasterTier faster : usable()) {
      faster.map.writeWhole(closed);
    }
    manifests.fingerprint.anchor(home, config.sizeBytes() / Device.PAGE, this::removeUnsettled);
  }

  /**
   * Removes the blocks whose last write home may have failed. One from an earlier run is lost, or
   * is part of a dirty page.
   */
  private void removeUnsettled(LongSet blocks) {
    PageParts parts = config.parts();
    LongSet settled = new LongOpenHashSet();
    blocks.forEach((long block) -> settled.add(parts.pageOf(block)));
    for (FasterTier faster : fasterTiers) {
      Arrays.stream(faster.map.cells())
          .filter(Cell::isDirty)
          .map(Cell::page)
          .forEach(settled::remove);
    }
    blocks.removeIf(
        (long block) ->
            home.isUnsettled(block)
                || !settled.contains(parts.pageOf(block))
                || manifests.lost().overlaps(block * Device.PAGE, (block + 1) * Device.PAGE));
  }

  /** Ends an upgrade from format 1 that was cut short between two tiers' labels. */
  private void leaveFormatOne() throws IOException {
    for (int tier = 0; tier < fasterTiers.size(); tier++) {
      if (olderFormats.getOrDefault(fasterTiers.get(tier).id, TierLabel.FORMAT) == 1) {
        TierLabel.of(config, config.tiers().get(tier))
            .inFormatTwo()
            .write(fasterTiers.get(tier).device);
      }
    }
  }

  /** The manifests overrule the description, so one that stays out of date does no harm. */
  private void describe(boolean always) {
    try {
      VolumeConfig described = storage.description();
      if (described.isFormatOne()) {
        storage.delete(FormatOne.MAP);
      }
      if (always || !described.equals(config)) {
        storage.describe(config);
      }
    } catch (IOException | BadInputException e) {
      LOG.warn("The folder cannot be kept up to date: {}", e.getMessage());
    }
  }
}
