package io.tierwise.edge.volume;

import io.tierwise.edge.volume.Snapshots.Header;
import io.tierwise.storage.input.BadInputException;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.IOException;
import java.util.Optional;

/**
 * The page map as it is on disk: a snapshot and a journal, in a device of fixed size. When the
 * journal is full, a new snapshot replaces both. One thread at a time.
 */
final class StoredMap {
  private static final LongArrayList NO_CHANGES = new LongArrayList();

  private final Device device;
  private final Placements placements;
  private final Snapshots snapshots;
  private final Journal journal;
  private Header header = new Header(0, 0, Header.IN_USE);

  /** After a snapshot fails, nobody knows which one a recovery would find. */
  private boolean snapshotInDoubt;

  private StoredMap(Device device, VolumeConfig config) {
    this.device = device;
    placements = new Placements(config.layout().slots());
    int cells = placements.cells().length;
    snapshots = new Snapshots(device, config.id(), cells);
    journal = new Journal(device, 2 * Snapshots.areaBytes(cells), config.journalPages());
  }

  static long sizeBytes(VolumeConfig config) {
    int cells = config.layout().slots().stream().mapToInt(Integer::intValue).sum();
    return 2 * Snapshots.areaBytes(cells) + (long) config.journalPages() * Device.PAGE;
  }

  /** Writes an empty map to a device of zeros. */
  static void format(Device device, VolumeConfig config) throws IOException {
    new StoredMap(device, config).snapshot(0, 0);
  }

  /** Recovers the map without writing; {@code source} is the name that errors give it. */
  static StoredMap load(Device device, VolumeConfig config, String source) throws IOException {
    StoredMap map = new StoredMap(device, config);
    Optional<Header> newest = map.snapshots.readNewest(map.placements.cells());
    if (newest.isEmpty() || !map.journal.replay(newest.get().generation(), map.placements)) {
      throw new BadInputException(
          source + ": the page map is damaged or belongs to another volume; nothing was changed");
    }
    map.header = newest.get();
    return map;
  }

  Placements placements() {
    return placements;
  }

  Header header() {
    return header;
  }

  /** Makes changes durable. Their data must be so already. After a failure, offer them again. */
  void commit(LongArrayList changes) throws IOException {
    for (int i = 0; i < changes.size(); i += 2) {
      placements.apply(changes.getLong(i), changes.getLong(i + 1));
    }
    if (snapshotInDoubt || !journal.fits(changes)) {
      snapshot(header.epoch(), Header.IN_USE);
    } else {
      journal.append(changes);
    }
  }

  /** What a killed daemon wrote may have been read back without being durable. */
  void flush() throws IOException {
    device.flush();
  }

  void snapshot(long epoch, long homePrint) throws IOException {
    Header next = new Header(header.generation() + 1, epoch, homePrint);
    snapshotInDoubt = true;
    snapshots.write(next, placements.cells());
    header = next;
    journal.restart(next.generation());
    // Should this snapshot ever be damaged, the page shows that the older one is not the newest.
    journal.append(NO_CHANGES);
    snapshotInDoubt = false;
  }
}
