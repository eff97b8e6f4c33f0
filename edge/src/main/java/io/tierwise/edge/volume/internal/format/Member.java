package io.tierwise.edge.volume.internal.format;

import io.tierwise.edge.volume.VolumeConfig;
import io.tierwise.edge.volume.internal.device.TierDevice;
import io.tierwise.edge.volume.internal.device.Zeros;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A faster tier of a volume: its device, its map and its copy of the manifest. */
public final class Member {
  public final TierDevice device;
  public final TierMap map;

  private final ManifestArea manifests;
  private long run;
  private long sequence;

  // The manifest that was last written, until it is known to be durable.
  private @Nullable Manifest written;
  private long writtenAtFlush;
  private int writtenAtLosses;

  /** The tier is being given up, so nothing more is written to it. */
  private volatile boolean condemned;

  public Member(TierDevice device, TierMap map, ManifestArea manifests, long run, long sequence) {
    this.device = device;
    this.map = map;
    this.manifests = manifests;
    this.run = run;
    this.sequence = sequence;
  }

  /** Clears a device's metadata for a tier that holds these cells. It does not write the label. */
  public static Member format(Site site, VolumeConfig.Tier tier, TierDevice device, long[] cells)
      throws IOException {
    Geometry geometry = Geometry.of(tier.bytes(), device.parts.pageBytes());
    MapCopy copy = new MapCopy(site, tier.id(), geometry);
    Zeros.write(device, geometry.mapStart(), geometry.end());
    MapArea area = new MapArea(device, geometry.mapStart(), geometry, tier.id());
    return new Member(
        device,
        new TierMap(cells, 0, device, area, copy),
        ManifestArea.onTier(device, geometry),
        0,
        0);
  }

  public boolean isCondemned() {
    return condemned;
  }

  public void setCondemned(boolean now) {
    condemned = now;
  }

  /** Writes a manifest, which the device's next flush makes durable. */
  void write(Manifest manifest) throws IOException {
    settle();
    written = null;
    writtenAtLosses = device.unflushed().losses();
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
        && device.unflushed().losses() == writtenAtLosses) {
      manifests.flushed();
      run = written.run();
      sequence = written.sequence();
      written = null;
    }
  }
}
