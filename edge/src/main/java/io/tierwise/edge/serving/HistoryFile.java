package io.tierwise.edge.serving;

import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.Checksum;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.format.VolumeStorage;
import io.tierwise.edge.media.TierSet;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.HistoryTransfer;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * How often and how lately each page was used, kept in the volume's folder across a restart. It is
 * written and read while requests go on. It only advises the policy, so a file that is old, damaged
 * or missing costs hits and never data.
 */
public final class HistoryFile {
  /** Each block has a checksum, the length of its records, and those. */
  private static final int BLOCK_BYTES = 64 << 10;

  private static final int LENGTH = Integer.BYTES;
  private static final int RECORDS = 2 * Integer.BYTES;

  private final VolumeStorage storage;
  private final String name;
  private final SharedEngine engine;
  private final ByteBuffer block = BlockDevice.alignedBuffer(BLOCK_BYTES);

  public HistoryFile(TierSet tierSet, SharedEngine engine) {
    this.engine = engine;
    storage = tierSet.storage;
    name = "history-" + tierSet.config().id();
  }

  /** If it fails, it leaves no file, since that may be what has filled the disk. */
  public void save() throws IOException {
    storage.delete(name);
    Device file = storage.openMetadata(name);
    HistoryTransfer transfer = engine.with(Engine::transferHistory);
    try {
      boolean more = true;
      for (long position = 0; more; position += BLOCK_BYTES) {
        more = engine.with(locked -> transfer.save(block.clear().position(RECORDS)));
        engine.letOthersIn();
        block.putInt(LENGTH, block.position() - RECORDS).putInt(0, checksum());
        file.write(position, block.clear());
      }
    } catch (IOException e) {
      engine.run(locked -> transfer.abandon());
      storage.delete(name);
      throw e;
    } finally {
      storage.release(file);
    }
  }

  public void restore() throws IOException {
    if (!storage.exists(name)) {
      return;
    }
    Device file = storage.openMetadata(name);
    try {
      HistoryTransfer transfer = engine.with(Engine::transferHistory);
      for (long index = file.sizeBytes() / BLOCK_BYTES - 1; index >= 0; index--) {
        file.read(index * BLOCK_BYTES, block.clear());
        if (block.clear().getInt(0) == checksum()) {
          block.limit(RECORDS + block.getInt(LENGTH)).position(RECORDS);
          engine.run(locked -> transfer.restore(block));
          engine.letOthersIn();
        }
      }
    } finally {
      storage.release(file);
    }
  }

  private int checksum() {
    int checksum = Checksum.of(block.clear(), LENGTH, BLOCK_BYTES - LENGTH);
    block.clear();
    return checksum;
  }
}
