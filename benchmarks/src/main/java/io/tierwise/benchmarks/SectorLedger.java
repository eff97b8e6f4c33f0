package io.tierwise.benchmarks;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/**
 * What each sector may hold. Every write gives a sector a new version, from which all its bytes
 * follow; version 0 is zeros. Threads may use it at once for different sectors.
 */
final class SectorLedger {
  static final int SECTOR_BYTES = 512;

  private final int[] current;
  private final int[] highest;
  private final int[] durable;

  /** Versions up to this one were superseded by the durable one, or lost in an earlier crash. */
  private final int[] settled;

  SectorLedger(int sectors) {
    current = new int[sectors];
    highest = new int[sectors];
    durable = new int[sectors];
    settled = new int[sectors];
  }

  /** Records a write that is about to be sent, and returns its bytes. */
  ByteBuffer write(int first, int count) {
    ByteBuffer data = ByteBuffer.allocate(count * SECTOR_BYTES);
    for (int sector = first; sector < first + count; sector++) {
      current[sector] = ++highest[sector];
      data.put(content(sector, current[sector]));
    }
    return data.flip();
  }

  /** Records that the last writes of these sectors were answered, so that no kill may lose them. */
  void answered(int first, int count) {
    System.arraycopy(current, first, durable, first, count);
    System.arraycopy(highest, first, settled, first, count);
  }

  /** Checks a read from a running daemon: only the last write will do. */
  void checkCurrent(int first, ByteBuffer data) {
    for (int i = 0; i < data.limit() / SECTOR_BYTES; i++) {
      int sector = first + i;
      int version = version(sector, data.slice(i * SECTOR_BYTES, SECTOR_BYTES));
      if (version != current[sector]) {
        throw new IllegalStateException(
            "sector " + sector + " read as version " + version + ", not " + current[sector]);
      }
    }
  }

  /** Checks the whole volume after a crash, and takes what it holds as current. */
  void checkRecovered(ByteBuffer volume) {
    for (int sector = 0; sector < current.length; sector++) {
      int version = version(sector, volume.slice(sector * SECTOR_BYTES, SECTOR_BYTES));
      if (version != durable[sector] && (version <= settled[sector] || version > highest[sector])) {
        throw new IllegalStateException(
            "sector "
                + sector
                + " came back as version "
                + version
                + " after version "
                + durable[sector]
                + " was answered");
      }
      current[sector] = version;
    }
  }

  private static int version(int sector, ByteBuffer data) {
    int version = data.getInt(0);
    if (!data.equals(content(sector, version))) {
      throw new IllegalStateException("sector " + sector + " holds bytes never written to it");
    }
    return version;
  }

  private static ByteBuffer content(int sector, int version) {
    byte[] bytes = new byte[SECTOR_BYTES];
    if (version != 0) {
      new SplittableRandom(((long) sector << 32) + version).nextBytes(bytes);
    }
    return ByteBuffer.wrap(bytes).putInt(0, version);
  }
}
