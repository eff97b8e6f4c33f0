package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;

/** A disk with a volatile cache: at a crash, each unflushed sector keeps any one of its values. */
final class CrashDisk implements Device {
  static final int SECTOR = 512;

  /** The machine's power and health, shared by its disks. */
  static final class Machine {
    int writes;
    int crashAtWrite = Integer.MAX_VALUE;
    Random faults = new Random(0);
    int faultPercent;

    boolean isDown() {
      return writes >= crashAtWrite;
    }
  }

  private final Machine machine;
  private final byte[] cached;
  private final Map<Integer, List<byte[]>> olderValues = new TreeMap<>();
  boolean ignoresFlush;
  boolean broken;

  CrashDisk(Machine machine, byte[] content) {
    this.machine = machine;
    this.cached = content;
  }

  /** The disk as it is when power returns. */
  synchronized CrashDisk afterCrash(Machine next, Random random) {
    byte[] content = cached.clone();
    // Some crashes keep nearly everything and some nearly nothing.
    double kept = random.nextDouble() * 1.4 - 0.2;
    olderValues.forEach(
        (sector, values) -> {
          if (random.nextDouble() > kept) {
            System.arraycopy(
                values.get(random.nextInt(values.size())), 0, content, sector * SECTOR, SECTOR);
          }
        });
    return new CrashDisk(next, content);
  }

  byte[] content() {
    return cached;
  }

  @Override
  public synchronized void read(long position, ByteBuffer into) throws IOException {
    assertThat((position | into.remaining() | into.alignmentOffset(into.position(), PAGE)) % PAGE)
        .isZero();
    mayFail();
    into.put(cached, (int) position, into.remaining());
  }

  @Override
  public synchronized void write(long position, ByteBuffer from) throws IOException {
    if (machine.isDown() || broken) {
      throw new IOException("Input/output error");
    }
    int length = from.remaining();
    for (int at = (int) position; at < position + length; at += SECTOR) {
      olderValues
          .computeIfAbsent(at / SECTOR, sector -> new ArrayList<>())
          .add(Arrays.copyOfRange(cached, at, at + SECTOR));
      from.get(cached, at, SECTOR);
      if (at == position + length / 2) {
        mayFail();
      }
    }
    machine.writes++;
    mayFail();
  }

  @Override
  public synchronized void flush() throws IOException {
    mayFail();
    if (!ignoresFlush) {
      olderValues.clear();
    }
  }

  @Override
  public boolean punch(long position, long length) throws IOException {
    write(position, ByteBuffer.allocate((int) length));
    return true;
  }

  private void mayFail() throws IOException {
    if (machine.isDown() || broken || machine.faults.nextInt(100) < machine.faultPercent) {
      throw new IOException("Input/output error");
    }
  }

  @Override
  public void close() {}
}
