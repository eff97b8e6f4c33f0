package io.tierwise.edge.media;

import static java.util.Objects.requireNonNull;

import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.format.Cell;
import io.tierwise.edge.format.FasterTier;
import io.tierwise.edge.format.Geometry;
import io.tierwise.edge.format.Manifest;
import io.tierwise.edge.format.ManifestArea;
import io.tierwise.edge.format.MapArea;
import io.tierwise.edge.format.MapCopy;
import io.tierwise.edge.format.TierLabel;
import io.tierwise.edge.format.TierMap;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.format.VolumeStorage;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What was found at the path of a faster tier, and the checks that it is that tier and current. */
final class ScannedTier {
  private final VolumeStorage storage;
  private final VolumeConfig.Tier tier;
  private final Geometry geometry;
  private @Nullable TierDevice device;
  private @Nullable TierLabel label;
  private @Nullable ManifestArea area;
  private @Nullable Manifest manifest;
  private @Nullable RuntimeException unusable;

  /** Reads its label and manifest. A problem is reported only if {@link #join} is called. */
  ScannedTier(VolumeStorage storage, VolumeConfig config, int index, LongSupplier clock) {
    this.storage = storage;
    tier = config.tiers().get(index);
    geometry = Geometry.of(tier.bytes(), config.pageBytes());
    try {
      device = VolumeScan.open(storage, config, index, clock);
      label = TierLabel.read(device).orElse(null);
      if (label != null && label.tier().equals(tier.id())) {
        area = ManifestArea.onTier(device, geometry);
        manifest = area.load(config.id()).orElse(null);
      }
    } catch (BadInputException e) {
      unusable = e;
    } catch (IOException e) {
      unusable = refusal("cannot be read: " + e.getMessage());
    }
  }

  Optional<Manifest> manifest() {
    return Optional.ofNullable(manifest);
  }

  void release() throws IOException {
    if (device != null) {
      storage.release(device.raw());
      device = null;
      unusable = refusal("is another tier of this volume");
    }
  }

  boolean isAt(String path) {
    return storage.isSame(path, tier.path());
  }

  /**
   * Loads its map and checks it against what the other parts know, or throws.
   *
   * @param copyIsWhole whether the folder's copy of the map has every commit, and may stand in
   * @param logsAreCurrent whether the folder has missed nothing, so that its log of checksums may
   *     be believed
   * @param notes is told of a repair
   */
  FasterTier join(
      Manifest newest, int index, boolean copyIsWhole, boolean logsAreCurrent, List<String> notes) {
    verifyLabel(newest.config(), index);
    TierDevice opened = requireNonNull(device);
    Manifest.Floor floor = newest.floors().get(index);
    long[] cells = new long[geometry.slots()];
    MapArea maps = new MapArea(opened, geometry.mapStart(), geometry, tier.id());
    MapArea.Found found;
    try {
      found = maps.load(cells);
    } catch (IOException unreadable) {
      found = new MapArea.Found(-1, false, true);
    }
    MapCopy copy = new MapCopy(storage, tier.id(), geometry);
    long least = Math.max(floor.commit(), copy.load(null).commit());
    if (!isCurrent(newest, floor, found.commit() >= least && !found.damaged())) {
      throw refusal(
          manifest == null && !requireNonNull(label).isFormatOne()
              ? "its manifest is damaged"
              : "is an old copy of tier " + index);
    } else if (found.damaged()
        || (manifest != null && found.commit() < manifest.floors().get(ownIndex()).commit())) {
      found = copyIsWhole ? copy.load(cells) : found;
      if (found.damaged() || found.commit() < least) {
        throw refusal("its page map is damaged");
      }
      notes.add(opened.name() + ": its page map is damaged, and the folder's copy stands in");
    } else if (found.commit() < least) {
      throw refusal("is an old copy of tier " + index + ", or the end of its page map is damaged");
    }
    markStale(cells, found.closed() && format() == TierLabel.FORMAT);
    if (format() < TierLabel.FORMAT) {
      opened.checksums().distrustAll();
    } else if (!found.closed()) {
      boolean hasLog = logsAreCurrent && storage.exists(FasterTier.logName(tier.id()));
      opened
          .checksums()
          .recover(
              Cell.slots(cells, Cell::isAuthoritative),
              hasLog ? FasterTier.log(storage, tier.id(), opened) : null,
              storage.boot());
    }
    return new FasterTier(
        tier.id(),
        opened,
        new TierMap(cells, found.commit(), opened, maps, copy),
        requireNonNull(area),
        manifest == null ? floor.run() : manifest.run(),
        manifest == null ? 0 : manifest.sequence());
  }

  int format() {
    return label == null ? TierLabel.FORMAT : label.format();
  }

  private boolean isCurrent(Manifest newest, Manifest.Floor floor, boolean mapIsCurrent) {
    // A copy that was opened separately can have a high number, but has another run's id.
    return manifest != null
        && (manifest.run() == floor.run() || manifest.run() == newest.run())
        && (manifest.sequence() >= floor.sequence()
            || (requireNonNull(area).isDamaged() && mapIsCurrent));
  }

  private int ownIndex() {
    return requireNonNull(manifest).config().indexOf(tier.id());
  }

  /** A crash can come between a write to a clean page, or to its home, and the map's update. */
  private void markStale(long[] cells, boolean closed) {
    requireNonNull(device)
        .markStale(
            cells.length,
            slot -> Cell.isClean(cells[slot]) && (!closed || (cells[slot] & Cell.STALE) != 0));
    for (int slot = 0; slot < cells.length; slot++) {
      cells[slot] &= ~Cell.STALE;
    }
  }

  private void verifyLabel(VolumeConfig config, int index) {
    if (unusable != null) {
      throw unusable;
    } else if (label == null) {
      throw refusal("has no tier label: it was erased or replaced");
    } else if (!label.volume().equals(config.id())) {
      throw refusal("belongs to another volume");
    } else if (!label.tier().equals(tier.id())) {
      int other = config.indexOf(label.tier());
      throw refusal(
          other < 0
              ? "was detached from this volume"
              : "is tier " + other + " of this volume, not tier " + index);
    }
  }

  private BadInputException refusal(String cause) {
    return new BadInputException(
        storage.name(tier.path())
            + ": "
            + cause
            + "; nothing was changed. "
            + VolumeScan.advice(storage, tier));
  }
}
