package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.UUID;

/**
 * The first sector of a faster tier, which says whose tier it is.
 *
 * @param epoch the opening of the volume that last used it, which tells an old copy from the real
 *     one
 */
record TierLabel(UUID volume, int tier, long epoch) {
  private static final long MAGIC = 0x54_57_54_49_45_52_00_01L;
  private static final int BYTES = 4 * Long.BYTES + Integer.BYTES;

  static Optional<TierLabel> read(Device device) throws IOException {
    ByteBuffer page = BlockDevice.alignedBuffer(Device.PAGE);
    device.read(0, page);
    if (page.clear().getLong() != MAGIC || page.getInt(BYTES) != Checksum.of(page, 0, BYTES)) {
      return Optional.empty();
    }
    return Optional.of(
        new TierLabel(new UUID(page.getLong(), page.getLong()), page.getInt(), page.getLong()));
  }

  void write(Device device) throws IOException {
    ByteBuffer page = BlockDevice.alignedBuffer(Device.PAGE).putLong(MAGIC);
    page.putLong(volume.getMostSignificantBits())
        .putLong(volume.getLeastSignificantBits())
        .putInt(tier)
        .putLong(epoch);
    device.write(0, page.putInt(Checksum.of(page, 0, BYTES)).clear());
    device.flush();
  }
}
