package io.tierwise.edge.device;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Bytes that clients read and write at any alignment. Any number of threads may call it at once,
 * but none of them may be interrupted meanwhile, since that closes the files underneath. Ranges
 * must lie inside the device.
 */
public interface BlockDevice {
  /** A direct buffer and an offset at multiples of this are served without a copy. */
  int ALIGNMENT = 4096;

  long sizeBytes();

  /** What tells it from any other device, so that a client can be sure to reconnect to the same. */
  default String description() {
    return "";
  }

  /** Fills the buffer from its position to its limit, and leaves both as they were. */
  void read(long offset, ByteBuffer into) throws IOException;

  /** Writes the buffer from its position to its limit, and leaves both as they were. */
  void write(long offset, ByteBuffer from) throws IOException;

  /** Makes every write that has returned, on any thread, durable. */
  void flush() throws IOException;

  /**
   * Says that a range is no longer needed. Each of its sectors then reads as before, or as whatever
   * the storage returns after a discard, which is usually zeros.
   */
  void trim(long offset, long length) throws IOException;

  /** Writes zeros. With {@code mayPunch}, the range need not stay allocated. */
  void zero(long offset, long length, boolean mayPunch) throws IOException;

  /** Zeroes a range much faster than by writing it, or returns false and leaves it as it is. */
  default boolean zeroQuickly(long offset, long length) throws IOException {
    return false;
  }

  /** A run of bytes that may hold data, or that is a hole and reads as zeros. */
  record Region(long length, boolean hole) {}

  /** From 1 to {@code most} consecutive regions, which cover the range or its beginning. */
  default List<Region> allocation(long offset, long length, int most) throws IOException {
    return List.of(new Region(length, false));
  }

  /** A direct buffer at an aligned address, of {@code bytes} rounded up to the alignment. */
  static ByteBuffer alignedBuffer(int bytes) {
    int size = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return ByteBuffer.allocateDirect(size + ALIGNMENT).alignedSlice(ALIGNMENT).slice(0, size);
  }
}
