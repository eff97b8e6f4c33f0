package io.tierwise.edge.format;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.device.Zeros;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.UUID;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A faster tier of a volume: its device, its map and its copy of the manifest. */
public final class FasterTier {
  public final UUID id;
  public final TierDevice device;
  public final TierMap map;

  private final ManifestArea manifests;
  private long run;
  private long sequence;

  // The manifest that was last written, until it is known to be durable.
  private @Nullable Manifest written;
  private long writtenAtFlush;
  private int cacheLossesAtWrite;

  /** The tier is being detached as lost, so nothing more is written to it. */
  private volatile boolean abandoned;

  public FasterTier(
      UUID id, TierDevice device, TierMap map, ManifestArea manifests, long run, long sequence) {
    this.id = id;
    this.device = device;
    this.map = map;
    this.manifests = manifests;
    this.run = run;
    this.sequence = sequence;
  }

  /** Clears a device's metadata for a tier that holds these cells. It does not write the label. */
  public static FasterTier format(
      VolumeStorage storage, VolumeConfig.Tier tier, TierDevice device, long[] cells)
      throws IOException {
    Geometry geometry = Geometry.of(tier.bytes(), device.parts.pageBytes());
    MapCopy copy = new MapCopy(storage, tier.id(), geometry);
    Zeros.write(device, geometry.mapStart(), geometry.end());
    MapArea area = new MapArea(device, geometry.mapStart(), geometry, tier.id());
    device.checksums().distrust(Cell.slots(cells, Cell::holdsPage));
    return new FasterTier(
        tier.id(),
        device,
        new TierMap(cells, 0, device, area, copy),
        ManifestArea.onTier(device, geometry),
        0,
        0);
  }

  /** Whether a device with this label has an intact map in which no cell matches. */
  public static boolean holdsNone(Device device, TierLabel label, LongPredicate kind)
      throws IOException {
    Geometry geometry = label.geometry(device).orElse(null);
    if (geometry == null) {
      return false;
    }
    long[] cells = new long[geometry.slots()];
    return !new MapArea(device, geometry.mapStart(), geometry, label.tier()).load(cells).damaged()
        && Arrays.stream(cells).noneMatch(kind);
  }

  /** The name of the folder's file that holds a tier's {@link ChecksumLog}. */
  public static String logName(UUID tier) {
    return "checksums-" + tier;
  }

  /** Maps that file. Null if it cannot, which only means fewer known checksums after a kill. */
  public static @Nullable ByteBuffer log(VolumeStorage storage, UUID tier, TierDevice device) {
    try {
      return storage.map(logName(tier), device.checksums().logBytes());
    } catch (IOException e) {
      LoggerFactory.getLogger(FasterTier.class).debug("the folder has no log of checksums", e);
      return null;
    }
  }

  /** Deletes what the folder has of a tier that is no longer the volume's. */
  public static void forget(VolumeStorage storage, UUID tier) throws IOException {
    storage.delete(MapCopy.fileName(tier));
    storage.delete(logName(tier));
  }

  /** Readies the tier for pages to be written to it. */
  public void begin(VolumeStorage storage) throws IOException {
    device.raw().restrict(false);
    device.checksums().begin(log(storage, id, device), storage.boot());
  }

  /** Marks every clean page as stale, so that it is read from home again. */
  public void distrustCleanPages() {
    long[] cells = map.cells();
    device.markStale(cells.length, slot -> Cell.isClean(cells[slot]));
  }

  public boolean isAbandoned() {
    return abandoned;
  }

  public void setAbandoned(boolean now) {
    abandoned = now;
  }

  /** Writes a manifest, which the device's next flush makes durable. */
  void write(Manifest manifest) throws IOException {
    settle();
    written = null;
    cacheLossesAtWrite = device.unflushed().cacheLosses();
    manifests.write(manifest);
    writtenAtFlush = device.flushesBegun();
    written = manifest;
  }

  Manifest.Floor floor() {
    settle();
    return new Manifest.Floor(run, sequence, map.commit());
  }

  private void settle() {
    if (written != null
        && device.hasFlushedSince(writtenAtFlush)
        && device.unflushed().cacheLosses() == cacheLossesAtWrite) {
      manifests.flushed();
      run = written.run();
      sequence = written.sequence();
      written = null;
    }
  }
}
