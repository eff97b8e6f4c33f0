package io.tierwise.edge.volume.internal.device;

import io.tierwise.storage.engine.Parts;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.function.LongSupplier;

/**
 * One tier's device, and what is known against it. Blocks of data go through {@link #load} and
 * {@link #store}; the methods of {@link Device} are for the metadata. Any thread may call it.
 */
public final class TierDevice implements Device {
  public final Backoff backoff;
  public final Parts parts;
  public final CallTime readTime = new CallTime();
  public final CallTime writeTime = new CallTime();

  private final Device device;
  private final String name;

  /** A faster tier's first page is for its label. */
  private final int firstBlock;

  private final Unflushed unflushed = new Unflushed();

  /** Linux tells only one of several flushes at once of an error, so they take turns. */
  private final Object flushTurn = new Object();

  private final BitSet stale = new BitSet();
  private final BitSet bad = new BitSet();
  private final BufferPool probes = new BufferPool(1, PAGE);
  // The span of all blocks that a failed call may have changed.
  private long firstUnsettled = Long.MAX_VALUE;
  private long endUnsettled;

  private volatile boolean punches = true;
  private volatile boolean flawed;
  private volatile long flushesBegun;
  private volatile long lastGoodFlush;

  /** The number of the last flush that had begun when a stale slot was last written. */
  private volatile long staleWrittenAt = -1;

  public TierDevice(Device device, String name, boolean home, int pageBytes, LongSupplier clock) {
    parts = new Parts(pageBytes);
    this.device = device;
    this.name = name;
    firstBlock = home ? 0 : parts.pageBlocks();
    backoff = new Backoff(clock);
  }

  public String name() {
    return name;
  }

  public Device raw() {
    return device;
  }

  /**
   * Reads from a block, counted from the first slot, and fails rather than return one whose write
   * may have been dropped.
   */
  public void load(long block, ByteBuffer into) throws IOException {
    int from = into.position();
    if (unflushed.needsFlush(block, into.remaining() / PAGE)) {
      flush();
    }
    long startNanos = System.nanoTime();
    device.read((block + firstBlock) * PAGE, into);
    if (!unflushed.confirms(block, into, from)) {
      throw dropped();
    }
    readTime.record(startNanos, (into.limit() - from) / PAGE);
  }

  /** The slots of a write that fails are stale. */
  public void store(long block, ByteBuffer from) throws IOException {
    int start = from.position();
    int blocks = from.remaining() / PAGE;
    int losses = unflushed.losses();
    long startNanos = System.nanoTime();
    try {
      write((block + firstBlock) * PAGE, from);
      if (!unflushed.wrote(block, from, start, losses)) {
        throw dropped();
      }
    } catch (IOException e) {
      failedOn(block, blocks);
      for (long slot = parts.pageOf(block); slot <= parts.pageOf(block + blocks - 1); slot++) {
        markStale(slot);
      }
      throw e;
    }
    writeTime.record(startNanos, blocks);
  }

  /** False from then on if the device cannot punch, or takes that as a mere hint. */
  public boolean mayPunch() {
    return punches;
  }

  /** Returns false, having changed nothing, if the device cannot. */
  public boolean punchBlocks(long first, int blocks) throws IOException {
    int losses = unflushed.losses();
    try {
      punches = device.punch(first * PAGE, (long) blocks * PAGE);
      if (punches && !probe(first)) {
        punches = false;
        throw new IOException(name + ": does not read as zeros after a discard");
      } else if (punches && !unflushed.punched(first, blocks, losses)) {
        throw dropped();
      }
      return punches;
    } catch (IOException e) {
      failedOn(first, blocks);
      throw e;
    }
  }

  @Override
  public long sizeBytes() throws IOException {
    return device.sizeBytes();
  }

  @Override
  public void read(long position, ByteBuffer into) throws IOException {
    device.read(position, into);
  }

  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    try {
      device.write(position, from);
    } catch (IOException e) {
      backoff.failed();
      throw e;
    }
  }

  @Override
  public void flush() throws IOException {
    synchronized (flushTurn) {
      flushesBegun = flushesBegun() + 1;
      unflushed.flushBegins();
      try {
        device.flush();
      } catch (IOException e) {
        unflushed.lose();
        backoff.failed();
        throw e;
      }
      unflushed.flushSucceeded();
      lastGoodFlush = flushesBegun;
    }
  }

  /** Flushes if a page was stored since the last flush. The caller must then look for doubts. */
  public void flushPages() throws IOException {
    synchronized (flushTurn) {
      if (unflushed.size() > 0) {
        flush();
      }
    }
  }

  public Unflushed unflushed() {
    return unflushed;
  }

  public long flushesBegun() {
    return flushesBegun;
  }

  /** Whether a flush has succeeded that began after the one with this number. */
  public boolean hasFlushedSince(long flush) {
    return lastGoodFlush > flush;
  }

  /** Whether the device answers at all, which tells a bad block from a dead device. */
  public boolean answers() {
    try {
      probe(0);
      return true;
    } catch (IOException e) {
      backoff.failed();
      return false;
    }
  }

  /** Says that a slot, if its page is clean, may not hold what home does. */
  public synchronized void markStale(long slot) {
    if (firstBlock > 0) {
      stale.set((int) slot);
      flawed = true;
    }
  }

  public synchronized void markBad(long slot) {
    bad.set((int) slot);
    markStale(slot);
  }

  /** Says that all that a slot holds has just been written. */
  public void freshen(long slot) {
    if (flawed) {
      synchronized (this) {
        if (stale.get((int) slot)) {
          stale.clear((int) slot);
          staleWrittenAt = flushesBegun;
        }
        flawed = !stale.isEmpty() || !bad.isEmpty();
      }
    }
  }

  /** Whether a block may read as something that no flush has made durable, or ever will. */
  public synchronized boolean isUnsettled(long block) {
    return block >= firstUnsettled && block < endUnsettled;
  }

  public synchronized int staleSlots() {
    return stale.cardinality();
  }

  public boolean isStale(long slot) {
    return flawed && has(stale, slot);
  }

  public boolean isBad(long slot) {
    return flawed && has(bad, slot);
  }

  /** Whether a slot that was stale holds a write that is not flushed. */
  public boolean hasUnflushedOverStale() {
    return staleWrittenAt >= lastGoodFlush;
  }

  @Override
  public void close() {}

  /** Reads a block, and returns whether it is all zeros. */
  private boolean probe(long block) throws IOException {
    ByteBuffer buffer = probes.take();
    try {
      device.read(block * PAGE, buffer);
      return Zeros.fill(buffer.clear());
    } finally {
      probes.giveBack(buffer);
    }
  }

  private synchronized void failedOn(long block, int blocks) {
    unflushed.changed(block, blocks);
    firstUnsettled = Math.min(firstUnsettled, block);
    endUnsettled = Math.max(endUnsettled, block + blocks);
  }

  private synchronized boolean has(BitSet slots, long slot) {
    return slots.get((int) slot);
  }

  public IOException dropped() {
    return new IOException(name + ": has lost writes that were not flushed");
  }
}
