package io.tierwise.edge.device;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/**
 * The changes to a {@link ChecksumTable} since it was last saved whole, in a ring in a mapped file.
 * That costs no I/O and outlives the process, though not the operating system. After a kill it
 * therefore gives the checksum of every block whose last write had ended. Any thread may call it.
 */
public final class ChecksumLog {
  // The header: the owner's key, the count of records ever added, and the count of those saved.
  private static final int KEY = 0;
  private static final int COUNT = 8;
  private static final int SAVED = 16;
  private static final int RECORDS = 24;
  private static final int RECORD_BYTES = Long.BYTES + Integer.BYTES;
  private static final int MOST_RECORDS = 1 << 19;

  private final ByteBuffer file;
  private final int capacity;

  ChecksumLog(ByteBuffer file) {
    this.file = file;
    capacity = (file.capacity() - RECORDS) / RECORD_BYTES;
  }

  /** A log that no recovery will read, for a tier whose folder cannot give it a file. */
  static ChecksumLog inMemory() {
    return new ChecksumLog(ByteBuffer.allocate(RECORDS + RECORD_BYTES));
  }

  /** The size of the file for a tier with so many blocks. */
  public static int fileBytes(long blocks) {
    long bytes = RECORDS + Math.min(MOST_RECORDS, 16 * blocks) * RECORD_BYTES;
    return (int) ((bytes + Device.PAGE - 1) / Device.PAGE * Device.PAGE);
  }

  /** Applies the log to the table, or returns false if it has another key or has overflowed. */
  synchronized boolean replay(long key, long blocks, ChecksumTable table) {
    if (file.getLong(KEY) != key || file.getLong(SAVED) < 0 || backlog() >= capacity) {
      return false;
    }
    for (long index = file.getLong(SAVED); index < file.getLong(COUNT); index++) {
      long block = file.getLong(position(index));
      if (block >= 0 && block < blocks) {
        table.correct(block, file.getInt(position(index) + Long.BYTES));
      }
    }
    return true;
  }

  /** Empties it for a table that was saved whole. */
  synchronized void reset(long key) {
    file.putLong(SAVED, 0).putLong(COUNT, 0);
    VarHandle.releaseFence();
    file.putLong(KEY, key);
  }

  synchronized long count() {
    return file.getLong(COUNT);
  }

  /** Records that the first {@code count} records are durable in the table. */
  synchronized void saved(long count) {
    file.putLong(SAVED, count);
  }

  synchronized boolean isHalfFull() {
    return capacity > 1 && backlog() > capacity / 2;
  }

  private long backlog() {
    return file.getLong(COUNT) - file.getLong(SAVED);
  }

  synchronized void add(long block, int checksum) {
    long count = file.getLong(COUNT);
    file.putLong(position(count), block).putInt(position(count) + Long.BYTES, checksum);
    VarHandle.releaseFence();
    file.putLong(COUNT, count + 1);
  }

  private int position(long index) {
    return RECORDS + (int) (index % capacity) * RECORD_BYTES;
  }
}
