package io.tierwise.edge.format;

import io.tierwise.edge.device.ChecksumTable;
import io.tierwise.edge.device.Device;
import io.tierwise.storage.engine.TierLayout;

/**
 * The layout of a faster tier, in blocks of 4 KiB: a page for the label, the slots, two snapshots
 * of the map, its journal and two manifests. The first slots are reserved for the checksums, so
 * that slots have the same positions in every format.
 */
public record Geometry(
    int slots, int snapshotBlocks, int journalBlocks, int manifestBlocks, int pageBytes) {

  /** A cached superblock must not lie where a program would look for one on this device. */
  private static final long FIRST_SIGNATURES_BYTES = 128 << 10;

  public static Geometry of(long bytes, int pageBytes) {
    long blocks = bytes / Device.PAGE;
    int snapshot = MapArea.snapshotBlocks(Math.toIntExact(bytes / pageBytes));
    int journal = (int) Math.max(2, Math.min(1024, blocks / 128));
    int manifest = (int) Math.max(2, Math.min(256, blocks / 1024));
    long pages = (blocks - 2L * snapshot - journal - 2L * manifest) * Device.PAGE / pageBytes;
    return new Geometry((int) pages - 1, snapshot, journal, manifest, pageBytes);
  }

  /** The slots less the spare ones. */
  public static int capacity(int slots) {
    return slots - TierLayout.spareSlots(slots);
  }

  /** How many pages the tier holds at most. */
  public int capacity() {
    return capacity(slots - reservedSlots());
  }

  /** How many of the first slots never hold a page. */
  public int reservedSlots() {
    long bytes =
        Math.max(ChecksumTable.end(blocks()), Math.min(FIRST_SIGNATURES_BYTES, end() / 32));
    return (int) ((bytes - 1) / pageBytes);
  }

  /** Where the first slot that can hold a page is. */
  public long dataStart() {
    return (1L + reservedSlots()) * pageBytes;
  }

  public long mapStart() {
    return (1L + slots) * pageBytes;
  }

  long mapBytes() {
    return (2L * snapshotBlocks + journalBlocks) * Device.PAGE;
  }

  long manifestStart() {
    return mapStart() + mapBytes();
  }

  /** How many blocks the slots have. */
  public long blocks() {
    return (long) slots * pageBytes / Device.PAGE;
  }

  public long end() {
    return manifestStart() + 2L * manifestBlocks * Device.PAGE;
  }

  /** The map's copy in the folder has a longer journal, since only its snapshots are flushed. */
  Geometry ofCopy() {
    return new Geometry(slots, snapshotBlocks, Math.min(1024, 8 * journalBlocks), 0, pageBytes);
  }
}
