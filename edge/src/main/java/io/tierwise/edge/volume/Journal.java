package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * The changes since the newest snapshot, in pages that are written once each. A page holds its own
 * checksum, the checksum of the page before, its snapshot's generation, the number of the page that
 * began its commit, a count of longs, and the changes.
 *
 * <p>Any prefix of the changes is a correct map, since their data was flushed before any was
 * written and no slot that they free has been used again. So a torn commit is simply cut off.
 */
final class Journal {
  private static final int PREVIOUS = 4;
  private static final int GENERATION = 8;
  private static final int COMMIT_START = 16;
  private static final int COUNT = 20;
  private static final int CHANGES = 32;
  private static final int LONGS_PER_PAGE = (Device.PAGE - CHANGES) / Long.BYTES;

  private final Device device;
  private final long start;
  private final int pages;
  private final ByteBuffer buffer = BlockDevice.alignedBuffer(Device.PAGE);
  private long generation;
  private int next;
  private int lastChecksum;

  Journal(Device device, long start, int pages) {
    this.device = device;
    this.start = start;
    this.pages = pages;
  }

  /** Empties the journal, to continue a snapshot that is durable. */
  void restart(long snapshotGeneration) {
    generation = snapshotGeneration;
    next = 0;
    lastChecksum = 0;
  }

  boolean fits(LongArrayList changes) {
    return next + changes.size() / LONGS_PER_PAGE < pages;
  }

  /** Makes the changes durable. If it fails, the next call writes over the same pages. */
  void append(LongArrayList changes) throws IOException {
    int page = next;
    int checksum = lastChecksum;
    int done = 0;
    do {
      int count = Math.min(LONGS_PER_PAGE, changes.size() - done);
      buffer.clear().putInt(PREVIOUS, checksum).putLong(GENERATION, generation);
      buffer.putInt(COMMIT_START, next).putInt(COUNT, count);
      for (int i = 0; i < LONGS_PER_PAGE; i++) {
        buffer.putLong(CHANGES + i * Long.BYTES, i < count ? changes.getLong(done + i) : 0);
      }
      done += count;
      checksum = pageChecksum();
      device.write(position(page++), buffer.putInt(0, checksum));
    } while (done < changes.size());
    device.flush();
    next = page;
    lastChecksum = checksum;
  }

  /** Applies the changes that continue a snapshot. False if pages that were durable are damaged. */
  boolean replay(long snapshotGeneration, Placements placements) throws IOException {
    restart(snapshotGeneration);
    boolean ended = false;
    for (int page = 0; page < pages; page++) {
      device.read(position(page), buffer.clear());
      boolean whole = buffer.getInt(0) == pageChecksum();
      boolean ours = whole && buffer.getLong(GENERATION) == generation;
      // A later snapshot or commit is begun only when all before it is durable.
      if ((whole && buffer.getLong(GENERATION) > generation)
          || (ours && buffer.getInt(COMMIT_START) > next)) {
        return false;
      }
      ended |= !ours || buffer.getInt(PREVIOUS) != lastChecksum;
      if (!ended) {
        for (int at = CHANGES;
            at < CHANGES + buffer.getInt(COUNT) * Long.BYTES;
            at += 2 * Long.BYTES) {
          placements.apply(buffer.getLong(at), buffer.getLong(at + Long.BYTES));
        }
        lastChecksum = buffer.getInt(0);
        next++;
      }
    }
    return true;
  }

  private int pageChecksum() {
    return Checksum.of(buffer, PREVIOUS, Device.PAGE - PREVIOUS);
  }

  private long position(int page) {
    return start + (long) page * Device.PAGE;
  }
}
