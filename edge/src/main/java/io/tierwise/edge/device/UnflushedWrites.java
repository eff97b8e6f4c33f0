package io.tierwise.edge.device;

import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.stream.LongStream;
import java.util.zip.CRC32C;

/**
 * The writes to one device that no flush has covered yet. If the device loses its cache they are
 * <i>in doubt</i>, and that can happen some time before a flush reports it. The slowest tier has no
 * {@link BlockChecksums}, so for it this class keeps a checksum of each unflushed block. Old data
 * that the device returns in the meantime then reaches no client and no other tier. Any thread may
 * call it.
 */
public final class UnflushedWrites {
  /** Blocks whose last write may not have happened, and ranges of bytes whose punch may not. */
  public record Doubts(LongSet blocks, ByteRanges punched) {
    Doubts() {
      this(new LongOpenHashSet(), new ByteRanges());
    }

    public boolean covers(long block) {
      return blocks.contains(block)
          || punched.overlaps(block * Device.PAGE, (block + 1) * Device.PAGE);
    }
  }

  private static final long ABSENT = -1;

  /** In place of a checksum: a failed write has since changed the block. */
  private static final long UNKNOWN = -2;

  private static final long ZEROS = Integer.toUnsignedLong(Checksum.OF_ZEROS);
  private static final int USUAL_BLOCKS = 64;

  /** The writes between the starts of two flushes. */
  private static final class Writes {
    final Long2LongOpenHashMap checksums = new Long2LongOpenHashMap();
    final ByteRanges punched = new ByteRanges();

    Writes() {
      checksums.defaultReturnValue(ABSENT);
    }

    long expected(long block) {
      long checksum = checksums.get(block);
      return checksum == ABSENT && punched.overlaps(block * Device.PAGE, (block + 1) * Device.PAGE)
          ? ZEROS
          : checksum;
    }

    void clear() {
      checksums.clear();
      checksums.trim(USUAL_BLOCKS);
      punched.clear();
    }
  }

  private final CRC32C crc = new CRC32C();
  private final boolean compares;
  private Writes current = new Writes();
  private Writes flushing = new Writes();
  private Doubts doubts = new Doubts();
  private volatile boolean doubtful;
  private volatile boolean anyUnknown;
  private volatile int cacheLosses;
  private volatile int size;
  private volatile Runnable onDoubt = () -> {};

  UnflushedWrites(boolean compares) {
    this.compares = compares;
  }

  /** Sets what runs, on any thread, as soon as writes have come into doubt. */
  public void onDoubt(Runnable listener) {
    onDoubt = listener;
  }

  /** How often the device has lost its cache. */
  public int cacheLosses() {
    return cacheLosses;
  }

  /** How many blocks and punches wait for a flush. */
  public int size() {
    return size;
  }

  public boolean hasDoubts() {
    return doubtful;
  }

  /**
   * Records a write of the buffer's bytes from {@code from} to its limit. False if the cache was
   * lost since {@code cacheLossesBefore}, and perhaps this write with it.
   */
  synchronized boolean wrote(long block, ByteBuffer data, int from, int cacheLossesBefore) {
    int blocks = (data.limit() - from) / Device.PAGE;
    if (cacheLosses != cacheLossesBefore) {
      return false;
    }
    for (int i = 0; i < blocks; i++) {
      current.checksums.put(block + i, compares ? checksum(data, from + i * Device.PAGE) : 0);
      if (doubtful) {
        doubts.blocks().remove(block + i);
        doubts.punched().remove((block + i) * Device.PAGE, (block + i + 1) * Device.PAGE);
      }
    }
    count();
    return true;
  }

  /** Records a punch. False as for {@link #wrote}. */
  synchronized boolean punched(long block, int blocks, int cacheLossesBefore) {
    if (cacheLosses != cacheLossesBefore) {
      return false;
    }
    for (long each = block; !current.checksums.isEmpty() && each < block + blocks; each++) {
      current.checksums.remove(each);
    }
    current.punched.add(block * Device.PAGE, (block + blocks) * Device.PAGE);
    count();
    return true;
  }

  /** Says that a range's content is no longer known. */
  synchronized void changed(long block, int blocks) {
    for (long each = block; size > 0 && each < block + blocks; each++) {
      if (expected(each) != ABSENT) {
        current.checksums.put(each, UNKNOWN);
        anyUnknown = true;
      }
    }
    count();
  }

  /** Whether a range has an unflushed write with no known checksum, so a read must flush first. */
  boolean needsFlush(long block, int blocks) {
    if (anyUnknown) {
      synchronized (this) {
        anyUnknown = size > 0;
        return LongStream.range(block, block + blocks).anyMatch(each -> expected(each) == UNKNOWN);
      }
    }
    return false;
  }

  /** Whether what a read has put in the buffer, from {@code from} to its limit, can be believed. */
  boolean confirms(long block, ByteBuffer data, int from, IntToLongFunction addresses) {
    return ((size == 0 || !compares) && !doubtful) || compare(block, data, from, addresses);
  }

  synchronized void flushBegins() {
    Writes empty = flushing;
    flushing = current;
    current = empty;
  }

  synchronized void flushSucceeded() {
    flushing.clear();
    count();
  }

  /** Puts every write that no good flush has covered in doubt, and returns their blocks. */
  synchronized LongSet lose() {
    LongSet dropped = new LongOpenHashSet();
    cacheLosses = cacheLosses() + 1;
    doubtful = hasDoubts() || size > 0;
    if (doubtful) {
      onDoubt.run();
    }
    for (Writes writes : List.of(flushing, current)) {
      dropped.addAll(writes.checksums.keySet());
      doubts.punched().addAll(writes.punched);
      writes.clear();
    }
    doubts.blocks().addAll(dropped);
    count();
    return dropped;
  }

  /** Returns and forgets the writes in doubt. The caller must repair them before the next read. */
  public synchronized Doubts takeDoubts() {
    Doubts taken = doubts;
    doubts = new Doubts();
    doubtful = false;
    return taken;
  }

  private synchronized boolean compare(
      long first, ByteBuffer data, int from, IntToLongFunction addresses) {
    long block = first;
    for (int at = from; at < data.limit(); at += Device.PAGE, block++) {
      long expected = expected(block);
      if (doubtful && doubts.covers(block)) {
        return false;
      } else if (compares
          && expected >= 0
          && expected != checksum(data, at)
          && addresses.applyAsLong((int) (block - first)) != TierDevice.UNUSED_BLOCK) {
        lose();
        return false;
      }
    }
    return true;
  }

  private long expected(long block) {
    long expected = current.expected(block);
    return expected == ABSENT ? flushing.expected(block) : expected;
  }

  private long checksum(ByteBuffer data, int at) {
    int limit = data.limit();
    crc.reset();
    crc.update(data.position(at).limit(at + Device.PAGE));
    data.limit(limit);
    return crc.getValue();
  }

  private void count() {
    size =
        current.checksums.size()
            + flushing.checksums.size()
            + current.punched.count()
            + flushing.punched.count();
  }
}
