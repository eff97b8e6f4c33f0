package io.tierwise.edge.volume.internal.format;

import io.tierwise.edge.BlockDevice;
import io.tierwise.edge.volume.VolumeConfig;
import io.tierwise.edge.volume.internal.device.Checksum;
import io.tierwise.edge.volume.internal.device.Device;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** The first sector of a faster tier, which says whose tier it is. */
public record TierLabel(UUID volume, UUID tier, long bytes, int pageBytes) {
  private static final long MAGIC = 0x54_57_54_49_45_52_00_02L;
  private static final UUID NO_TIER = new UUID(0, 0);
  private static final int BYTES = 6 * Long.BYTES + Integer.BYTES;

  public static TierLabel of(VolumeConfig config, VolumeConfig.Tier tier) {
    return new TierLabel(config.id(), tier.id(), tier.bytes(), config.pageBytes());
  }

  /** Also reads a label of format 1, which gives no size. */
  public static Optional<TierLabel> read(Device device) throws IOException {
    if (device.sizeBytes() < Device.PAGE) {
      return Optional.empty();
    }
    ByteBuffer page = BlockDevice.alignedBuffer(Device.PAGE);
    device.read(0, page);
    if (page.clear().getLong() != MAGIC || page.getInt(BYTES) != Checksum.of(page, 0, BYTES)) {
      return FormatOneLabel.read(page.clear())
          .map(
              old ->
                  new TierLabel(
                      old.volume(),
                      FormatOneLabel.tierId(old.volume(), old.tier()),
                      0,
                      Device.PAGE));
    }
    return Optional.of(
        new TierLabel(
            new UUID(page.getLong(), page.getLong()),
            new UUID(page.getLong(), page.getLong()),
            page.getLong(),
            page.getInt()));
  }

  /** The label of a device that was, or is about to be, a tier of a volume, and holds no data. */
  public static TierLabel free(UUID volume) {
    return new TierLabel(volume, NO_TIER, Device.PAGE, Device.PAGE);
  }

  public boolean isFree() {
    return tier.equals(NO_TIER);
  }

  public boolean isFormatOne() {
    return bytes == 0;
  }

  public void write(Device device) throws IOException {
    ByteBuffer page = BlockDevice.alignedBuffer(Device.PAGE).putLong(MAGIC);
    for (UUID id : List.of(volume, tier)) {
      page.putLong(id.getMostSignificantBits()).putLong(id.getLeastSignificantBits());
    }
    page.putLong(bytes).putInt(pageBytes);
    device.write(0, page.putInt(Checksum.of(page, 0, BYTES)).clear());
    device.flush();
  }
}
