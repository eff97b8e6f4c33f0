package io.tierwise.edge.volume;

import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.Extent;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * A client that knows, for each sector, what it may read now and after a crash. A written sector
 * holds its own number and a version, so that no other sector's data can pass for it.
 */
final class Model {
  private static final int SECTOR = SimulatedDisk.SECTOR;
  private static final ByteBuffer BUFFER = BlockDevice.alignedBuffer(2 << 20);

  private final List<Set<Integer>> now = new ArrayList<>();
  private final List<Set<Integer>> afterCrash = new ArrayList<>();
  private final BitSet unflushed = new BitSet();

  /** The sectors that the volume has a reason to call lost. */
  private final BitSet excused = new BitSet();

  /** Those of them that were on a tier which the user gave up. */
  private final BitSet abandoned = new BitSet();

  private final Machine machine;
  private int version;

  /**
   * From a flush that hung until one succeeds. The log of writes is in doubt meanwhile, so a
   * restart calls them lost.
   */
  private boolean flushHung;

  /** Every sector starts at {@code version}; version 0 is zeros. */
  Model(Machine machine, int version) {
    this(machine, version, Rig.PAGES * Device.PAGE);
  }

  Model(Machine machine, int version, int bytes) {
    this.machine = machine;
    this.version = version;
    for (int sector = 0; sector < bytes / SECTOR; sector++) {
      now.add(new HashSet<>(Set.of(version)));
      afterCrash.add(new HashSet<>(Set.of(version)));
    }
    machine.onDoubt =
        () -> {
          excused.or(unflushed);
          flushHung = machine.struck() == Fault.HANG;
        };
  }

  /** Makes one request, or lets the volume do some background work. */
  void operate(Volume volume, Random random) {
    int unit = random.nextBoolean() ? 8 : 1;
    int pageSectors = volume.config().pageBytes() / SECTOR;
    int most = pageSectors > 8 && random.nextInt(3) == 0 ? 3 * pageSectors : 32;
    int count = unit * (1 + random.nextInt(most / unit));
    int first = random.nextInt(((int) (volume.sizeBytes() / SECTOR) - count) / unit + 1) * unit;
    boolean halted = machine.struck() == Fault.THROW && volume.status().state().equals("failed");
    int writes = machine.writes;
    try {
      switch (random.nextInt(14)) {
        case 0, 1 -> flush(volume);
        case 2, 3 -> volume.gate.runUnlocked(stack -> stack.moves.step());
        case 4 -> {
          machine.pass(Duration.ofSeconds(30));
          volume.gate.runUnlocked(stack -> stack.background.await());
        }
        case 5, 6, 7 -> read(volume, first, count, now);
        case 8 -> {
          mayHold(first, count, 0);
          volume.zero((long) first * SECTOR, (long) count * SECTOR, count % 3 > 0);
          holds(first, count, 0);
        }
        default -> write(volume, first, count);
      }
      check(!halted, "a request succeeded after an Error");
    } catch (IOException refused) {
      check(
          machine.struck() != null || !volume.lostRanges().isEmpty(),
          "an error without a fault: " + refused);
    }
    check(!halted || machine.writes == writes, "a device was written after an Error");
  }

  void write(Volume volume, int first, int count) throws IOException {
    mayHold(first, count, ++version);
    volume.write((long) first * SECTOR, stamps(first, count));
    holds(first, count, version);
  }

  /** Writes sectors straight to the slowest tier of a stopped volume, and returns their version. */
  int writeOutside(SimulatedDisk home, int first, int count) throws IOException {
    version++;
    home.write((long) first * SECTOR, stamps(first, count));
    home.flush();
    return version;
  }

  /** Says that sectors must now hold this version, except those in some ranges. */
  void expect(int first, int count, int value, List<Extent> except) {
    BitSet skipped = sectors(except);
    for (int sector = first; sector < first + count; sector++) {
      if (!skipped.get(sector)) {
        afterCrash.get(sector).clear();
      }
      afterCrash.get(sector).add(value);
    }
  }

  /** Says that the sectors of some ranges may hold any version that they ever had. */
  void giveUp(List<Extent> ranges) {
    sectors(ranges).stream()
        .forEach(sector -> IntStream.rangeClosed(0, version).forEach(afterCrash.get(sector)::add));
  }

  private ByteBuffer stamps(int first, int count) {
    LongBuffer words = BUFFER.clear().limit(count * SECTOR).asLongBuffer();
    long[] stamps = new long[SECTOR / Long.BYTES];
    for (int sector = first; sector < first + count; sector++) {
      Arrays.fill(stamps, (long) sector << Integer.SIZE | version);
      words.put(stamps);
    }
    return BUFFER;
  }

  /**
   * How many of an image's sectors hold their own stamp, and how many hold no stamp and no zeros.
   */
  static int[] plainAndOther(byte[] image, long bytes) {
    int[] counts = new int[2];
    for (int at = 0; at < bytes; at += SECTOR) {
      long stamp = ByteBuffer.wrap(image).getLong(at);
      counts[stamp >> Integer.SIZE == at / SECTOR ? 0 : 1] += stamp == 0 ? 0 : 1;
    }
    return counts;
  }

  void flush(Volume volume) throws IOException {
    volume.flush();
    BitSet covered = sectors(volume.lostRanges());
    covered.andNot(abandoned);
    check(!covered.intersects(unflushed), "a flush claims to cover a write that was lost");
    VolumeStatus.Risk risk = volume.status().risk();
    check(
        risk.mode().equals("write-back") || risk.atRiskBytes() == 0,
        "a write was flushed and did not go through");
    flushed();
  }

  void flushed() {
    for (int sector = unflushed.nextSetBit(0);
        sector >= 0;
        sector = unflushed.nextSetBit(sector + 1)) {
      afterCrash.get(sector).retainAll(now.get(sector));
    }
    unflushed.clear();
    flushHung = false;
  }

  void excuse(List<Extent> ranges) {
    abandoned.or(sectors(ranges));
    excused.or(abandoned);
  }

  /** Reads everything. Unless {@code anyLoss}, only what has an excuse may be called lost. */
  void verify(Volume volume, SimulatedDisk home, boolean anyLoss) throws IOException {
    volume.use("still", new Policy() {});
    BitSet lost = sectors(volume.lostRanges());
    check(
        anyLoss || lost.stream().allMatch(excused::get),
        "flushed data is called lost: " + volume.lostRanges());
    int sectors = (int) (volume.sizeBytes() / SECTOR);
    if (machine.struck() != null && machine.struck().corrupts()) {
      lost.or(unreadableDirtyPages(volume));
    }
    ByteBuffer image = ByteBuffer.allocate(sectors * SECTOR);
    for (int first = lost.nextClearBit(0), end; first < sectors; first = lost.nextClearBit(end)) {
      end = lost.nextSetBit(first) < 0 ? sectors : lost.nextSetBit(first);
      read(volume, first, end - first, afterCrash);
      image.put(first * SECTOR, BUFFER, 0, (end - first) * SECTOR);
    }
    // What was read once must not change when pages go home.
    volume.setDraining(true);
    for (int steps = 0; !volume.gate.stack().moves.arePinsInPlace(); steps++) {
      check(steps < 100_000, "the drain does not end");
      volume.gate.stack().moves.step();
    }
    volume.flush();
    if (volume.status().pagesAway() > 0) {
      check(!lost.isEmpty(), "pages stay that could be read");
      home = home.copy(new Machine());
      UndrainedImage.unmask(home, "home");
    }
    ByteBuffer drained = ByteBuffer.wrap(home.content());
    for (int sector = 0; sector < sectors; sector++) {
      check(
          lost.get(sector) || drained.getLong(sector * SECTOR) == image.getLong(sector * SECTOR),
          "a sector changed when it went home");
    }
  }

  /** A damaged page may be an error only if it is dirty. */
  private static BitSet unreadableDirtyPages(Volume volume) {
    int pageSectors = volume.config().pageBytes() / SECTOR;
    BitSet dirty = sectors(volume.dirtyRanges());
    BitSet unreadable = new BitSet();
    for (int sector = dirty.nextSetBit(0); sector >= 0; sector = dirty.nextSetBit(sector + 8)) {
      try {
        volume.read((long) sector * SECTOR, BUFFER.clear().limit(Device.PAGE));
      } catch (IOException damaged) {
        int first = sector / pageSectors * pageSectors;
        unreadable.set(first, first + pageSectors);
      }
    }
    return unreadable;
  }

  private void read(Volume volume, int first, int count, List<Set<Integer>> allowed)
      throws IOException {
    volume.read((long) first * SECTOR, BUFFER.clear().limit(count * SECTOR));
    for (int i = 0; i < count; i++) {
      int number = BUFFER.getInt(i * SECTOR);
      int found = BUFFER.getInt(i * SECTOR + Integer.BYTES);
      if (number != (found == 0 ? 0 : first + i) || !allowed.get(first + i).contains(found)) {
        throw new AssertionError(
            "sector "
                + (first + i)
                + " holds version "
                + found
                + " of sector "
                + number
                + ", not one of "
                + allowed.get(first + i));
      }
    }
  }

  private void mayHold(int first, int count, int value) {
    unflushed.set(first, first + count);
    if (flushHung) {
      excused.set(first, first + count);
    }
    for (int sector = first; sector < first + count; sector++) {
      now.get(sector).add(value);
      afterCrash.get(sector).add(value);
    }
  }

  private void holds(int first, int count, int value) {
    now.subList(first, first + count).forEach(values -> values.retainAll(Set.of(value)));
  }

  private static BitSet sectors(List<Extent> ranges) {
    BitSet sectors = new BitSet();
    ranges.forEach(
        range ->
            sectors.set(
                (int) (range.offset() / SECTOR),
                (int) ((range.offset() + range.length()) / SECTOR)));
    return sectors;
  }

  static void check(boolean holds, String otherwise) {
    if (!holds) {
      throw new AssertionError(otherwise);
    }
  }
}
