package io.tierwise.edge.volume;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.NoSpaceException;
import io.tierwise.edge.device.WriteStamp;
import io.tierwise.edge.format.Geometry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** A disk or file with a volatile cache, which can fail in every way that {@link Fault} names. */
final class SimulatedDisk implements Device {
  static final int SECTOR = 512;

  private static final int FAILING_CALLS = 12;

  final Set<Long> badBlocks = new HashSet<>();
  final Set<Long> unwritableBlocks = new HashSet<>();
  boolean broken;
  boolean full;
  boolean failsNextFlush;
  boolean punches = true;
  boolean ignoresDiscards;
  volatile Runnable beforeRead = () -> {};
  volatile Runnable afterRead = () -> {};
  volatile Runnable beforeWrite = () -> {};
  volatile Runnable afterFlush = () -> {};
  boolean hasAttributes;

  private final Device medium =
      new Device() {
        @Override
        public long sizeBytes() {
          return content.length;
        }

        @Override
        public void read(long position, ByteBuffer into) throws IOException {
          readNow(position, into);
        }

        @Override
        public void write(long position, ByteBuffer from) throws IOException {
          writeNow(position, from);
        }

        @Override
        public void flush() throws IOException {
          flushNow();
        }

        @Override
        public void close() {}
      };

  private final Machine machine;
  private final boolean grows;
  private byte[] content;
  private boolean mapped;

  /** The earlier values of each unflushed sector, of which the first is on the medium. */
  private final Map<Integer, List<byte[]>> olderValues = new TreeMap<>();

  private final Map<String, String> attributes = new HashMap<>();
  private final Map<String, String> durableAttributes = new HashMap<>();
  private Hang hang;
  private int writes;
  private int brokenFor;
  private int fullFor;

  /** One that {@code grows} is a file of the folder. */
  SimulatedDisk(Machine machine, byte[] content, boolean grows) {
    this.machine = machine;
    this.content = content;
    this.grows = grows;
  }

  /** What reading all of it gives, with its attributes, on a healthy disk. */
  synchronized SimulatedDisk copy(Machine owner) {
    SimulatedDisk copy = new SimulatedDisk(owner, content.clone(), grows);
    copy.hasAttributes = hasAttributes;
    copy.writes = writes;
    copy.attributes.putAll(attributes);
    copy.durableAttributes.putAll(attributes);
    return copy;
  }

  /** What is put in the buffer is in the system's cache alone. */
  synchronized ByteBuffer map(int bytes) {
    content = content.length < bytes ? Arrays.copyOf(content, bytes) : content;
    mapped = true;
    // The code of a dead process runs on here, and must not reach the file.
    machine.onDown.add(() -> content = content.clone());
    return ByteBuffer.wrap(content);
  }

  byte[] content() {
    return content;
  }

  void heal() {
    if (hang != null) {
      hang.end();
      hang = null;
    }
    badBlocks.clear();
    brokenFor = 0;
    fullFor = 0;
    failsNextFlush = false;
  }

  synchronized void losePower() {
    // Some crashes keep nearly everything and some nearly nothing.
    double kept = machine.random.nextDouble() * 1.4 - 0.2;
    olderValues.forEach(
        (sector, values) -> {
          if (machine.random.nextDouble() > kept) {
            System.arraycopy(
                values.get(machine.random.nextInt(values.size())),
                0,
                content,
                sector * SECTOR,
                SECTOR);
          }
        });
    olderValues.clear();
    if (mapped) {
      // Its header may have been written back, and not its records.
      Arrays.fill(content, 24, content.length, (byte) 0);
    }
    attributes.clear();
    attributes.putAll(durableAttributes);
  }

  /** Goes back to what is on the medium, and fails the next flush. */
  synchronized void dropCache() {
    olderValues.forEach(
        (sector, values) -> System.arraycopy(values.get(0), 0, content, sector * SECTOR, SECTOR));
    olderValues.clear();
    failsNextFlush = true;
    machine.onDoubt.run();
  }

  @Override
  public long sizeBytes() {
    return content.length;
  }

  @Override
  public void read(long position, ByteBuffer into) throws IOException {
    beforeRead.run();
    route().read(position, into);
    afterRead.run();
  }

  private synchronized void readNow(long position, ByteBuffer into) throws IOException {
    if ((position | into.remaining() | into.alignmentOffset(into.position(), PAGE)) % PAGE != 0) {
      throw new AssertionError("an unaligned read");
    }
    if (enter(Fault.Call.READ) == Fault.BAD_BLOCK && !grows) {
      badBlocks.add(position / PAGE + machine.random.nextInt(into.remaining() / PAGE));
    }
    failAt(badBlocks, position, into.remaining());
    int present =
        grows
            ? (int) Math.max(0, Math.min(into.remaining(), content.length - position))
            : into.remaining();
    into.put(content, (int) Math.min(position, content.length), present)
        .put(new byte[into.remaining()]);
  }

  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    beforeWrite.run();
    route().write(position, from);
  }

  private synchronized void writeNow(long position, ByteBuffer from) throws IOException {
    if (machine.isDown()) {
      throw error();
    }
    Fault fault;
    try {
      fault = enter(Fault.Call.WRITE);
    } catch (IOException e) {
      if (brokenFor == 0 && !broken) {
        // A kill cannot part the sectors of one page.
        int unit = machine.struck() == Fault.KILL ? PAGE : SECTOR;
        put(position, from, machine.random.nextInt(from.remaining() / unit + 1) * unit / SECTOR);
      }
      throw e;
    }
    fullFor = fault == Fault.NO_SPACE ? FAILING_CALLS : fullFor;
    if (full || fullFor > 0) {
      fullFor = Math.max(0, fullFor - 1);
      throw new NoSpaceException("disk", null);
    }
    failAt(unwritableBlocks, position, from.remaining());
    Geometry geometry = fault != null && fault.corrupts() ? geometry() : null;
    if (geometry == null) {
      put(position, from, from.remaining() / SECTOR);
    } else {
      corrupt(fault, geometry, (int) position, from);
    }
    if (failsNextFlush) {
      // Nobody can tell this write from those that were dropped before it.
      machine.onDoubt.run();
    }
    // The folder is behind the page cache, which returns what it was given whatever the disk does.
    if (fault == Fault.SILENT_DROP && !grows) {
      dropCache();
    }
  }

  @Override
  public void flush() throws IOException {
    try {
      route().flush();
      afterFlush.run();
    } catch (IOException e) {
      machine.onDoubt.run();
      throw e;
    }
  }

  @Override
  public boolean isHung() {
    return hang != null && hang.lasts();
  }

  /** The way to the medium, which leads through a deadline while the disk hangs. */
  private Device route() {
    if (!grows && machine.hangsNow()) {
      hang = new Hang(medium, machine.random);
      return hang.watched;
    }
    return isHung() ? hang.watched : medium;
  }

  /** Null unless it is a faster tier. */
  private Geometry geometry() {
    ByteBuffer label = ByteBuffer.wrap(content);
    boolean faster = !grows && label.getLong(64) == 0x54_57_54_49_45_52_00_03L && label.get(0) != 0;
    return faster ? Geometry.of(content.length, label.getInt(112)) : null;
  }

  private void corrupt(Fault fault, Geometry geometry, int position, ByteBuffer from) {
    int length = from.remaining();
    int elsewhere = machine.random.nextInt((content.length - length) / PAGE + 1) * PAGE;
    int harmed = fault == Fault.BIT_FLIP && machine.random.nextBoolean() ? position : elsewhere;
    if (fault == Fault.BIT_FLIP) {
      put(position, from, length / SECTOR);
      // In a sector's stamp, which is what the model reads.
      content[harmed + machine.random.nextInt(length / SECTOR) * SECTOR + 2] ^= 0x10;
    } else if (fault == Fault.MISDIRECTED_WRITE) {
      put(harmed, from, length / SECTOR);
    }
    from.position(from.limit());
    for (int start :
        List.of(
            fault == Fault.BIT_FLIP ? harmed : position,
            fault == Fault.LOST_WRITE ? position : harmed)) {
      machine.damagedRecords |= start == 0 || start + length > geometry.mapStart();
    }
  }

  private synchronized void flushNow() throws IOException {
    try {
      if (enter(Fault.Call.FLUSH) == Fault.FAILED_FLUSH) {
        dropCache();
      }
      if (failsNextFlush) {
        throw error();
      }
    } catch (IOException e) {
      failsNextFlush = false;
      throw e;
    }
    olderValues.clear();
  }

  @Override
  public boolean punch(long position, long length) throws IOException {
    if (punches) {
      write(position, ByteBuffer.allocate((int) length));
    }
    return punches;
  }

  @Override
  public boolean discard(long position, long length) throws IOException {
    return ignoresDiscards || punch(position, length);
  }

  @Override
  public synchronized Optional<String> attribute(String name) {
    return Optional.ofNullable(attributes.get(name));
  }

  @Override
  public boolean setAttribute(String name, String value, boolean durably) throws IOException {
    if (hasAttributes) {
      if (machine.isDown() || broken) {
        throw error();
      }
      attributes.put(name, value);
      if (durably) {
        flush();
        durableAttributes.putAll(attributes);
      }
    }
    return hasAttributes;
  }

  /** One with attributes is a file, whose times show a write. */
  @Override
  public synchronized WriteStamp writeStamp() {
    return hasAttributes ? new WriteStamp("file", String.valueOf(writes), "") : WriteStamp.NONE;
  }

  @Override
  public void close() {}

  private Fault enter(Fault.Call call) throws IOException {
    Fault fault = machine.call(call);
    if (fault == Fault.OUTAGE) {
      brokenFor = FAILING_CALLS + 1;
      if (!grows) {
        dropCache();
      }
    }
    brokenFor = Math.max(0, brokenFor - 1);
    if (machine.isDown() || broken || brokenFor > 0 || fault == Fault.ERROR) {
      throw error();
    }
    return fault;
  }

  private void put(long position, ByteBuffer from, int sectors) {
    writes++;
    if (grows && position + from.remaining() > content.length) {
      content = Arrays.copyOf(content, (int) position + from.remaining());
    }
    for (int at = (int) position; at < position + (long) sectors * SECTOR; at += SECTOR) {
      olderValues
          .computeIfAbsent(at / SECTOR, sector -> new ArrayList<>())
          .add(Arrays.copyOfRange(content, at, at + SECTOR));
      from.get(content, at, SECTOR);
    }
  }

  private static void failAt(Set<Long> blocks, long position, int length) throws IOException {
    if (blocks.stream()
        .anyMatch(block -> block * PAGE >= position && block * PAGE < position + length)) {
      throw error();
    }
  }

  private static IOException error() {
    return new IOException("Input/output error");
  }
}
