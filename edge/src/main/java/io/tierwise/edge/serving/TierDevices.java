package io.tierwise.edge.serving;

import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.Checksum;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.format.HomeFingerprint;
import io.tierwise.edge.media.TierSet;
import io.tierwise.storage.engine.TierLayout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A volume's tiers by number. It keeps the fingerprint and the write stamp right on each write
 * home.
 */
public final class TierDevices {
  private static final int PAGE = Device.PAGE;

  private final TierSet tierSet;
  private final List<TierDevice> devices;
  private final HomeFingerprint fingerprint;
  private final TierLayout layout;
  private final int home;
  private final ByteBuffer sampleBuffer = BlockDevice.alignedBuffer(PAGE);

  public TierDevices(TierSet tierSet) {
    this.tierSet = tierSet;
    devices = tierSet.devices();
    fingerprint = tierSet.manifests.fingerprint;
    layout = tierSet.config().layout();
    home = devices.size() - 1;
  }

  public int home() {
    return home;
  }

  public TierDevice get(int tier) {
    return devices.get(tier);
  }

  public List<TierDevice> all() {
    return devices;
  }

  public TierLayout layout() {
    return layout;
  }

  /** Whether a clean page is better read from home than from this slot. */
  boolean isDoubtful(int tier, int slot) {
    return devices.get(tier).isStale(slot) || devices.get(tier).backoff.isPaused();
  }

  /** Whether the volume is recorded as in use. Until then, nothing may be written. */
  public boolean isBegun() {
    return tierSet.isBegun();
  }

  void writeHome(long block, ByteBuffer from) throws IOException {
    int start = from.position();
    int last = from.remaining() / PAGE - 1;
    changeHome(
        block,
        last + 1,
        () -> {
          tierSet.home.store(block, from, index -> block + index, true);
          return true;
        });
    addSample(block, from, start, 0);
    if (last > 0) {
      addSample(block, from, start, last);
    }
    // If a part has several blocks, those at the ends may be unchanged, so sample the middle too.
    if (last > 1 && tierSet.home.parts.partBytes() > PAGE) {
      addSample(block, from, start, last / 2);
    }
  }

  /** As {@link TierDevice#zeroBlocks}. */
  boolean zeroHome(long firstBlock, int blocks, boolean punch) throws IOException {
    boolean done =
        changeHome(firstBlock, blocks, () -> tierSet.home.zeroBlocks(firstBlock, blocks, punch));
    if (done) {
      fingerprint.wrote(new HomeFingerprint.Sample(firstBlock, Checksum.OF_ZEROS));
    }
    return done;
  }

  /** As {@link TierDevice#discardBlocks}. */
  boolean discardHome(long firstBlock, int blocks) throws IOException {
    return changeHome(firstBlock, blocks, () -> tierSet.home.discardBlocks(firstBlock, blocks));
  }

  /** Gives a range of bytes its space at home. */
  void reserveHome(long offset, long length) throws IOException {
    tierSet.changeHome(() -> tierSet.home.raw().reserve(offset, length));
  }

  /** A bit for each tier that is backing off after a failure. */
  public int paused() {
    int tiers = 0;
    for (int tier = 0; tier <= home; tier++) {
      tiers |= devices.get(tier).backoff.isPaused() ? 1 << tier : 0;
    }
    return tiers;
  }

  public int unflushedBlocks() {
    int blocks = 0;
    for (int tier = 0; tier <= home; tier++) {
      blocks += devices.get(tier).unflushed().size();
    }
    return blocks;
  }

  /** Whether a device may have dropped writes, and the map has not been repaired yet. */
  public boolean hasDoubts() {
    return doubtful() != null;
  }

  public void checkNoDoubts() throws IOException {
    TierDevice device = doubtful();
    if (device != null) {
      throw device.dropped();
    }
  }

  private @Nullable TierDevice doubtful() {
    for (int tier = 0; tier <= home; tier++) {
      if (devices.get(tier).unflushed().hasDoubts()) {
        return devices.get(tier);
      }
    }
    return null;
  }

  private void addSample(long firstBlock, ByteBuffer data, int start, int index) {
    fingerprint.wrote(
        new HomeFingerprint.Sample(
            firstBlock + index, Checksum.of(data, start + index * PAGE, PAGE)));
  }

  private boolean changeHome(long firstBlock, int blocks, IOSupplier<Boolean> write)
      throws IOException {
    tierSet.manifests.beforeHomeWrite(firstBlock, firstBlock + blocks);
    if (fingerprint.wantsFormer(firstBlock)) {
      synchronized (sampleBuffer) {
        HomeFingerprint.read(tierSet.home, firstBlock, sampleBuffer)
            .ifPresent(fingerprint::overwriting);
      }
    }
    return tierSet.manifests.writeStamps.run(write);
  }
}
