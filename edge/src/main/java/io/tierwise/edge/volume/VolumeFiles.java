package io.tierwise.edge.volume;

import io.tierwise.storage.input.BadInputException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A volume's folder and devices, opened and locked against every other user of them. */
final class VolumeFiles implements Closeable {
  static final String MAP = "map";

  /** Within one process, a second attempt on a lock would release the first. */
  private static final Set<Path> OPEN_HERE = ConcurrentHashMap.newKeySet();

  private final Path folder;
  private final Deque<Closeable> opened = new ArrayDeque<>();

  private VolumeFiles(Path folder) {
    this.folder = folder;
  }

  static VolumeFiles lock(Path folder) throws IOException {
    Path real = folder.toRealPath();
    BadInputException inUse =
        new BadInputException(folder + ": is in use by a running daemon or command");
    if (!OPEN_HERE.add(real)) {
      throw inUse;
    }
    VolumeFiles files = new VolumeFiles(folder);
    files.opened.push(() -> OPEN_HERE.remove(real));
    try {
      FileChannel lock =
          FileChannel.open(
              folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      files.opened.push(lock);
      if (lock.tryLock() == null) {
        throw inUse;
      }
      return files;
    } catch (IOException | RuntimeException e) {
      files.close();
      throw e;
    }
  }

  FileDevice device(Path path) {
    try {
      FileDevice device = FileDevice.open(path);
      opened.push(device);
      return device;
    } catch (OverlappingFileLockException e) {
      throw new BadInputException(path + ": is the same device as another tier", e);
    }
  }

  /** Opens the tiers and the map, and refuses any that is missing, short or not this volume's. */
  Media media(VolumeConfig config, boolean trustHome) throws IOException {
    List<Device> tiers = new ArrayList<>();
    for (VolumeConfig.Tier tier : config.tiers()) {
      Path path = folder.resolve(tier.path());
      boolean home = tiers.size() == config.tiers().size() - 1;
      if (!Files.exists(path)) {
        throw new BadInputException(
            path
                + ": tier "
                + tiers.size()
                + " is missing; if it has moved, run 'tierwise volume relocate'");
      } else if (home && !trustHome && !HomeMark.matches(path, config.homeMark())) {
        throw Media.wrongHome(config, "is not the slowest tier that this volume was made with");
      }
      Occupancy.refuseLoopBacking(path);
      tiers.add(sized(path, tier.bytes()));
    }
    Path map = folder.resolve(MAP);
    return Media.verify(
        config, tiers, sized(map, StoredMap.sizeBytes(config)), map.toString(), trustHome);
  }

  private Device sized(Path path, long bytes) throws IOException {
    FileDevice device = device(path);
    if (device.sizeBytes() < bytes) {
      throw new BadInputException(
          path
              + ": has "
              + device.sizeBytes()
              + " bytes and should have "
              + bytes
              + "; it was cut short or swapped");
    }
    return device;
  }

  @Override
  public void close() throws IOException {
    IOException failure = null;
    while (!opened.isEmpty()) {
      try {
        opened.pop().close();
      } catch (IOException e) {
        failure = e;
      }
    }
    if (failure != null) {
      throw failure;
    }
  }
}
