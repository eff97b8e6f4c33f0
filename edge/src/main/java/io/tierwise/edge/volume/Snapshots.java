package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.UUID;
import java.util.zip.CRC32C;

/**
 * Two areas at the start of the map's device that hold whole copies of the map in turn, so that a
 * torn copy leaves the one before. Each is a header page and then the cells.
 */
final class Snapshots {
  /**
   * What is stored beside the cells.
   *
   * @param generation counts snapshots; the journal continues exactly one
   * @param epoch counts the times that the volume was opened
   * @param homePrint a fingerprint of the slowest tier after an orderly stop, or else {@link
   *     #IN_USE}
   */
  record Header(long generation, long epoch, long homePrint) {
    static final long IN_USE = -1;
  }

  private static final long MAGIC = 0x54_57_4d_41_50_00_00_01L;
  private static final int CHUNK_CELLS = 1 << 15;
  private static final int HEADER_BYTES = 6 * Long.BYTES + Integer.BYTES;

  private final Device device;
  private final UUID volume;
  private final long areaBytes;
  private final ByteBuffer buffer = BlockDevice.alignedBuffer(CHUNK_CELLS * Long.BYTES);

  Snapshots(Device device, UUID volume, int cells) {
    this.device = device;
    this.volume = volume;
    this.areaBytes = areaBytes(cells);
  }

  static long areaBytes(int cells) {
    return Device.PAGE + wholePages((long) cells * Long.BYTES);
  }

  void write(Header header, long[] cells) throws IOException {
    long area = header.generation() % 2 * areaBytes;
    CRC32C checksum = new CRC32C();
    for (int first = 0; first < cells.length; first += CHUNK_CELLS) {
      int count = Math.min(CHUNK_CELLS, cells.length - first);
      buffer.clear().asLongBuffer().put(cells, first, count);
      checksum.update(buffer.limit(count * Long.BYTES));
      device.write(area + Device.PAGE + (long) first * Long.BYTES, chunk(count));
    }
    buffer.clear().put(new byte[Device.PAGE]).clear();
    buffer
        .putLong(MAGIC)
        .putLong(volume.getMostSignificantBits())
        .putLong(volume.getLeastSignificantBits());
    buffer
        .putLong(header.generation())
        .putLong(header.epoch())
        .putLong(header.homePrint())
        .putInt((int) checksum.getValue());
    buffer.putInt(Checksum.of(buffer, 0, HEADER_BYTES));
    device.write(area, buffer.clear().limit(Device.PAGE));
    device.flush();
  }

  /** Loads the newest whole snapshot into {@code cells}, if there is one. */
  Optional<Header> readNewest(long[] cells) throws IOException {
    int newer =
        header(0).map(Header::generation).orElse(-1L)
                > header(1).map(Header::generation).orElse(-1L)
            ? 0
            : 1;
    for (int area : new int[] {newer, 1 - newer}) {
      Optional<Header> header = header(area);
      if (header.isPresent() && buffer.getInt() == readCells(area, cells)) {
        return header;
      }
    }
    return Optional.empty();
  }

  /** Leaves the buffer at the checksum of the cells. */
  private Optional<Header> header(int area) throws IOException {
    device.read(area * areaBytes, buffer.clear().limit(Device.PAGE));
    buffer.clear();
    boolean whole =
        buffer.getInt(HEADER_BYTES) == Checksum.of(buffer, 0, HEADER_BYTES)
            && buffer.getLong() == MAGIC
            && new UUID(buffer.getLong(), buffer.getLong()).equals(volume);
    return whole
        ? Optional.of(new Header(buffer.getLong(), buffer.getLong(), buffer.getLong()))
        : Optional.empty();
  }

  private int readCells(int area, long[] cells) throws IOException {
    CRC32C checksum = new CRC32C();
    for (int first = 0; first < cells.length; first += CHUNK_CELLS) {
      int count = Math.min(CHUNK_CELLS, cells.length - first);
      device.read(area * areaBytes + Device.PAGE + (long) first * Long.BYTES, chunk(count));
      buffer.clear().asLongBuffer().get(cells, first, count);
      checksum.update(buffer.limit(count * Long.BYTES));
    }
    return (int) checksum.getValue();
  }

  private ByteBuffer chunk(int cells) {
    return buffer.clear().limit((int) wholePages((long) cells * Long.BYTES));
  }

  private static long wholePages(long bytes) {
    return (bytes + Device.PAGE - 1) / Device.PAGE * Device.PAGE;
  }
}
