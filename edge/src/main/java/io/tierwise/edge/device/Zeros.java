package io.tierwise.edge.device;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.slf4j.LoggerFactory;

/** Puts zeros on a device. */
public final class Zeros {
  public static final int CHUNK_BYTES = 1 << 20;

  private static final ByteBuffer CHUNK = BlockDevice.alignedBuffer(CHUNK_BYTES);

  private Zeros() {}

  /** An aligned buffer of up to {@link #CHUNK_BYTES} zeros, which must not be written to. */
  public static ByteBuffer chunk(long bytes) {
    return CHUNK.duplicate().limit((int) Math.min(CHUNK_BYTES, bytes));
  }

  /** Whether the buffer holds only zeros from its position to its limit. */
  public static boolean isAllZero(ByteBuffer buffer) {
    return buffer.mismatch(chunk(buffer.remaining())) < 0;
  }

  public static void write(Device device, long from, long to) throws IOException {
    for (long at = from; at < to; at += CHUNK_BYTES) {
      device.write(at, chunk(to - at));
    }
  }

  /** Makes a range read as zeros, durably, and writes only where it finds data. */
  public static void erase(Device device, String name, long from, long to) throws IOException {
    eraseUnflushed(device, name, from, to);
    device.flush();
  }

  static void eraseUnflushed(Device device, String name, long from, long to) throws IOException {
    if (from < to && !device.punch(from, to - from)) {
      if (to - from > 1L << 32) {
        LoggerFactory.getLogger(Zeros.class)
            .warn("{} cannot zero a range quickly, so all of it is read to erase it", name);
      }
      // Many devices read as zeros after this, which spares them the writes.
      boolean unused = device.discard(from, to - from);
      overwriteData(device, from, to);
    }
  }

  private static void overwriteData(Device device, long from, long to) throws IOException {
    ByteBuffer chunk = BlockDevice.alignedBuffer((int) Math.min(CHUNK_BYTES, to - from));
    for (long at = from; at < to; at += CHUNK_BYTES) {
      at = Math.floorDiv(device.nextData(at), Device.PAGE) * Device.PAGE;
      if (at < 0 || at >= to) {
        return;
      }
      device.read(at, chunk.clear().limit((int) Math.min(CHUNK_BYTES, to - at)));
      if (!isAllZero(chunk.flip())) {
        device.write(at, chunk(to - at));
      }
    }
  }
}
