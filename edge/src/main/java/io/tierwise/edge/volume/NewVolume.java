package io.tierwise.edge.volume;

import static java.util.Objects.requireNonNull;

import io.tierwise.edge.BlockDevice;
import io.tierwise.storage.device.Capacity;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.trace.TraceReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.UUID;

/**
 * A volume to be made. Every tier is checked before any is written.
 *
 * @param adopt keep the slowest tier's data as the volume's content
 * @param force overwrite tiers that hold data
 */
public record NewVolume(
    Path folder,
    List<Tier> tiers,
    boolean adopt,
    boolean force,
    boolean scratch,
    boolean cleanCopies) {
  private static final long LEAST_BYTES = 64 << 10;
  private static final long MOST_BYTES = 1L << TraceReader.VOLUME_BITS;
  private static final int JOURNAL_PAGES = 1024;

  /** A file or block device, and how much of it to use; zero for all of one that exists. */
  public record Tier(Path path, long bytes) {
    /** Parses {@code PATH:SIZE} or {@code PATH}. A path may hold colons of its own. */
    public static Tier parse(String text) {
      int colon = text.lastIndexOf(':');
      if (colon < 0 || Files.exists(Path.of(text))) {
        return new Tier(Path.of(text), 0);
      }
      return new Tier(
          Path.of(text.substring(0, colon)), Math.max(1, Bytes.parse(text.substring(colon + 1))));
    }
  }

  public NewVolume {
    tiers = List.copyOf(tiers);
    if (tiers.size() < 2 || tiers.size() > Hss.LIMIT_TIERS) {
      throw new BadInputException(
          "a volume has 2 to " + Hss.LIMIT_TIERS + " tiers, not " + tiers.size());
    } else if (adopt && scratch) {
      throw new BadInputException("a scratch volume gets overwritten, so it cannot adopt an image");
    }
  }

  public VolumeConfig create() throws IOException {
    Deque<Path> made = new ArrayDeque<>();
    try {
      makeFolder(made);
      VolumeConfig config;
      try (VolumeFiles files = VolumeFiles.lock(folder)) {
        config = format(files, made);
      }
      VolumeConfig marked =
          config.with(
              config.tiers(), HomeMark.put(tiers.get(tiers.size() - 1).path(), config.id()));
      marked.write(folder);
      made.clear();
      return marked;
    } finally {
      for (Path path : made) {
        Files.deleteIfExists(path);
      }
    }
  }

  private void makeFolder(Deque<Path> made) throws IOException {
    if (Files.exists(folder.resolve(VolumeConfig.FILE))
        || Files.exists(folder.resolve(VolumeFiles.MAP))) {
      throw new BadInputException(folder + ": already holds a volume");
    } else if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new BadInputException(folder + ": is a file, not a folder");
    } else if (!Files.exists(folder)) {
      try {
        made.push(Files.createDirectories(folder));
      } catch (IOException e) {
        throw BadInputException.of(folder, e);
      }
      made.push(folder.resolve("lock"));
    }
  }

  private VolumeConfig format(VolumeFiles files, Deque<Path> made) throws IOException {
    Path map = makeFile(folder.resolve(VolumeFiles.MAP), made);
    FileDevice mapDevice = files.device(map);
    List<FileDevice> devices = new ArrayList<>();
    List<Long> sizes = new ArrayList<>();
    for (int tier = 0; tier < tiers.size(); tier++) {
      devices.add(claim(files, tier, made));
      sizes.add(size(tier, devices.get(tier)));
    }
    if (sizes.stream().limit(sizes.size() - 1L).mapToLong(Long::longValue).sum() / Device.PAGE
        > Capacity.LIMIT_PAGES) {
      throw new BadInputException("the tiers above the slowest are limited to 1 TiB together");
    }
    UUID id = UUID.randomUUID();
    List<VolumeConfig.Tier> described = new ArrayList<>();
    for (int tier = 0; tier < tiers.size(); tier++) {
      prepare(tier, devices.get(tier), sizes.get(tier), id);
      DeviceSpec speed = Probe.QUICK.measure(devices.get(tier), sizes.get(tier), "tier" + tier);
      described.add(
          new VolumeConfig.Tier(
              VolumeConfig.storedPath(folder, tiers.get(tier).path()), sizes.get(tier), speed));
    }
    VolumeConfig config = new VolumeConfig(id, described, scratch, cleanCopies, JOURNAL_PAGES, "");
    // Written out in full, so that a full file system cannot stop a commit later.
    ByteBuffer zeros = BlockDevice.alignedBuffer(1 << 20);
    long mapBytes = StoredMap.sizeBytes(config);
    for (long at = 0; at < mapBytes; at += zeros.capacity()) {
      mapDevice.write(at, zeros.clear().limit((int) Math.min(zeros.capacity(), mapBytes - at)));
    }
    StoredMap.format(mapDevice, config);
    return config;
  }

  private FileDevice claim(VolumeFiles files, int tier, Deque<Path> made) throws IOException {
    Path path = tiers.get(tier).path();
    if (Set.of(VolumeConfig.FILE, "lock", "daemon.json")
        .contains(VolumeConfig.storedPath(folder, path))) {
      throw new BadInputException(path + ": the volume keeps a file of its own under that name");
    } else if (!Files.exists(path)) {
      if (isAdopted(tier) || Path.of("/dev").equals(path.toAbsolutePath().getParent())) {
        throw new BadInputException(path + ": no such file or device");
      }
      return files.device(makeFile(path, made));
    } else if (!Files.isRegularFile(path)
        && ((int) Files.getAttribute(path, "unix:mode") & 0xf000) != 0x6000) {
      throw new BadInputException(path + ": is neither a file nor a block device");
    }
    Occupancy.refuseLoopBacking(path);
    boolean owned = !made.contains(path) && HomeMark.owner(path).isPresent();
    FileDevice device = files.device(path);
    if (!force && isAdopted(tier) && TierLabel.read(device).isPresent()) {
      throw new BadInputException(path + ": is a faster tier of another volume, not an image");
    } else if (!force
        && !isAdopted(tier)
        && (owned || Occupancy.holdsData(device, Files.isRegularFile(path)))) {
      String keep = tier == tiers.size() - 1 ? "--adopt to keep it, or " : "";
      throw new BadInputException(path + ": holds data; pass " + keep + "--force to overwrite it");
    }
    return device;
  }

  private long size(int tier, FileDevice device) throws IOException {
    Path path = tiers.get(tier).path();
    long present = device.sizeBytes();
    long bytes = tiers.get(tier).bytes() == 0 ? present : tiers.get(tier).bytes();
    if (bytes < LEAST_BYTES || bytes > MOST_BYTES) {
      throw new BadInputException(
          path + ": a tier needs a size from 64 KiB to 256 TiB, as in " + path + ":1GiB");
    } else if (isAdopted(tier) && bytes != present) {
      throw new BadInputException(
          path + ": has " + present + " bytes; leave the size out to adopt all of it");
    } else if (isAdopted(tier) && bytes % Device.PAGE != 0) {
      throw new BadInputException(
          path + ": is not a multiple of 4 KiB; 'truncate -s %4096' pads an image");
    } else if (!Files.isRegularFile(path) && bytes > present) {
      throw new BadInputException(path + ": has only " + Bytes.format(present));
    }
    return bytes / Device.PAGE * Device.PAGE;
  }

  private void prepare(int tier, FileDevice device, long bytes, UUID id) throws IOException {
    boolean file = Files.isRegularFile(tiers.get(tier).path());
    boolean home = tier == tiers.size() - 1;
    if (isAdopted(tier)) {
      return;
    } else if (file && device.sizeBytes() != bytes) {
      device.resize(bytes);
    }
    if (home && force) {
      device.punch(0, bytes);
    } else if (!home && file) {
      try {
        device.calls().reserve(bytes);
      } catch (IOException e) {
        throw BadInputException.of(tiers.get(tier).path(), e);
      }
    }
    if (!home) {
      new TierLabel(id, tier, 0).write(device);
    }
    device.flush();
  }

  private boolean isAdopted(int tier) {
    return adopt && tier == tiers.size() - 1;
  }

  private static Path makeFile(Path path, Deque<Path> made) {
    try {
      made.push(
          Files.createFile(
              path,
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"))));
      try (FileChannel parent =
          FileChannel.open(requireNonNull(path.toAbsolutePath().getParent()))) {
        parent.force(true);
      }
      return path;
    } catch (IOException e) {
      throw BadInputException.of(path, e);
    }
  }
}
