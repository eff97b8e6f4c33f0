package io.tierwise.edge.volume;

import io.tierwise.edge.volume.internal.device.Device;
import io.tierwise.edge.volume.internal.device.Occupancy;
import io.tierwise.edge.volume.internal.device.Probe;
import io.tierwise.edge.volume.internal.format.Cell;
import io.tierwise.edge.volume.internal.format.Geometry;
import io.tierwise.edge.volume.internal.format.HomeMark;
import io.tierwise.edge.volume.internal.format.MapArea;
import io.tierwise.edge.volume.internal.format.PageSize;
import io.tierwise.edge.volume.internal.format.Site;
import io.tierwise.edge.volume.internal.format.TierLabel;
import io.tierwise.storage.device.Capacity;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.trace.TraceReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.UUID;

/** A file or device that is about to become a tier. Taking it writes nothing to it. */
final class Claim {
  static final long MOST_BYTES = 1L << TraceReader.VOLUME_BITS;

  private static final long LEAST_BYTES = 64 << 10;

  final Device device;
  final String path;
  final String name;
  final long bytes;

  /** With {@code whole}, it must exist and all of it is used as it is. */
  Claim(Site site, NewVolume.Tier tier, boolean whole) throws IOException {
    path = VolumeConfig.storedPath(Path.of(site.name("")), tier.path());
    name = tier.path().toString();
    if (whole && !site.exists(path)) {
      throw new BadInputException(name + ": no such file or device");
    } else if (tier.bytes() != 0 || !site.exists(path)) {
      checkSize(tier.bytes());
    }
    device = site.make(path);
    try {
      bytes = size(tier.bytes(), whole);
    } catch (IOException | BadInputException e) {
      site.release(device);
      throw e;
    }
  }

  /** Whether it holds anything but what a command that was killed left of volume {@code own}. */
  boolean holdsData(UUID own) throws IOException {
    Optional<TierLabel> label = TierLabel.read(device);
    if (label.isPresent()) {
      return !label.get().isFree()
          && !(label.get().volume().equals(own) && isEmptyTier(label.get()));
    }
    return HomeMark.owner(device).filter(owner -> !owner.equals(own.toString())).isPresent()
        || Occupancy.holdsData(device, 0);
  }

  /** Makes it an empty faster tier's device, and takes it from any volume that it was part of. */
  void clear(UUID volume) throws IOException {
    resize();
    TierLabel.free(volume).write(device);
    if (HomeMark.owner(device).isPresent()) {
      HomeMark.put(device, volume);
    }
    if (device.isFile()) {
      device.reserve(bytes);
    }
  }

  void resize() throws IOException {
    if (device.isFile() && device.sizeBytes() != bytes) {
      device.resize(bytes);
    }
  }

  VolumeConfig.Tier measure(String deviceName) throws IOException {
    return new VolumeConfig.Tier(
        path, bytes, Probe.QUICK.measure(device, bytes, deviceName), UUID.randomUUID());
  }

  private boolean isEmptyTier(TierLabel label) throws IOException {
    if (label.isFormatOne()
        || !PageSize.isValid(label.pageBytes())
        || label.bytes() > device.sizeBytes()) {
      return false;
    }
    Geometry geometry = Geometry.of(label.bytes(), label.pageBytes());
    long[] cells = new long[geometry.slots()];
    return !new MapArea(device, geometry.mapStart(), geometry, label.tier()).load(cells).damaged()
        && Arrays.stream(cells).noneMatch(Cell::isDirty);
  }

  private long size(long asked, boolean whole) throws IOException {
    long present = device.sizeBytes();
    long size = asked == 0 ? present : asked;
    checkSize(size);
    if (whole && size != present) {
      throw new BadInputException(
          name + ": has " + present + " bytes; leave the size out to adopt all of it");
    } else if (whole && size % Device.PAGE != 0) {
      throw new BadInputException(
          name + ": is not a multiple of 4 KiB; 'truncate -s %4096' pads an image");
    } else if (!device.isFile() && size > present) {
      throw new BadInputException(name + ": has only " + Bytes.format(present));
    }
    return size / Device.PAGE * Device.PAGE;
  }

  private void checkSize(long size) {
    if (size < LEAST_BYTES || size > MOST_BYTES) {
      throw new BadInputException(
          name + ": a tier needs a size from 64 KiB to 256 TiB, as in " + name + ":1GiB");
    }
  }

  /** Refuses a faster tier that is too small, or that makes more pages than the engine counts. */
  static void checkPages(int pageBytes, Claim tier, long fasterBytes) {
    String pages = "with pages of " + Bytes.format(pageBytes);
    if (tier.bytes / pageBytes < PageSize.LEAST_PAGES) {
      throw new BadInputException(
          tier.name
              + ": "
              + pages
              + ", a faster tier needs at least "
              + Bytes.format((long) PageSize.LEAST_PAGES * pageBytes));
    } else if (fasterBytes / pageBytes > Capacity.LIMIT_PAGES) {
      throw new BadInputException(
          pages
              + ", the tiers above the slowest are limited to "
              + Bytes.format((long) Capacity.LIMIT_PAGES * pageBytes)
              + " together");
    }
  }
}
