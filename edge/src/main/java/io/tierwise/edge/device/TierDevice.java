package io.tierwise.edge.device;

import static java.util.Objects.requireNonNull;

import io.tierwise.storage.engine.PageParts;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.UUID;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * One tier's device, with its unflushed writes and its stale and bad slots. Blocks of data go
 * through {@link #load} and {@link #store}; the methods of {@link Device} are for the metadata. Any
 * thread may call it.
 */
public final class TierDevice implements Device {
  /**
   * The address of a block that is read from the slowest tier only to join two reads into one. Its
   * data is thrown away, and a client may be writing it at the same moment, so it is not verified.
   */
  public static final long UNUSED_BLOCK = -1;

  public final Backoff backoff;
  public final PageParts parts;
  public final LatencyEstimate readTime = new LatencyEstimate();
  public final LatencyEstimate writeTime = new LatencyEstimate();

  /** The data that {@link #load} has read, for clients and for moves. Metadata is not counted. */
  public final LongAdder bytesRead = new LongAdder();

  /** All that is written to it, metadata too, since that is what wears it. */
  public final DailyTotal bytesWritten = new DailyTotal();

  private final Device raw;

  /** The slowest tier's mask, or else the same as {@link #raw}. */
  private final Device device;

  private final @Nullable BlockChecksums checksums;
  private final String name;

  /** A faster tier's first page is for its label. */
  private final int firstBlock;

  private final UnflushedWrites unflushed;

  /** Linux reports an error to only one of several concurrent flushes, so they take turns. */
  private final Object flushLock = new Object();

  private final BitSet stale = new BitSet();
  private final BitSet bad = new BitSet();
  private final BufferPool probes = new BufferPool(1, PAGE);
  // The span of all blocks that a failed call may have changed.
  private long firstUnsettled = Long.MAX_VALUE;
  private long endUnsettled;

  private volatile boolean punches = true;
  private volatile boolean discards = true;
  private volatile boolean anyStaleOrBad;
  private volatile long flushesBegun;
  private volatile long lastGoodFlush;

  /** The number of the last flush that had begun when a stale slot was last written. */
  private volatile long staleWrittenAt = -1;

  /** With a {@code homeOf} it is that volume's slowest tier, and otherwise a faster one. */
  public TierDevice(
      Device raw,
      String name,
      @Nullable UUID homeOf,
      long bytes,
      PageParts parts,
      LongSupplier clock) {
    this.parts = parts;
    this.raw = raw;
    this.name = name;
    device = homeOf == null ? raw : new ImageMask(raw, name, MaskedSector.owner(homeOf), bytes);
    checksums = homeOf == null ? new BlockChecksums(this, bytes / PAGE) : null;
    unflushed = new UnflushedWrites(checksums == null);
    firstBlock = homeOf == null ? parts.pageBlocks() : 0;
    backoff = new Backoff(clock, raw::isHung);
  }

  public String name() {
    return name;
  }

  public Device raw() {
    return raw;
  }

  /** Only the slowest tier has one. */
  public ImageMask mask() {
    return (ImageMask) device;
  }

  /** Only a faster tier has them. */
  public BlockChecksums checksums() {
    return requireNonNull(checksums);
  }

  /** As below, for blocks that follow each other in the volume from {@code address}. */
  public void load(long block, ByteBuffer into, long address) throws IOException {
    load(block, into, index -> address + index);
  }

  /**
   * Reads from a block, counted from the first slot, and fails rather than return one whose write
   * may have been dropped, or that fails its checksum.
   *
   * @param addresses gives the block of the volume that each one of the buffer is
   */
  public void load(long block, ByteBuffer into, IntToLongFunction addresses) throws IOException {
    int from = into.position();
    if (unflushed.needsFlush(block, into.remaining() / PAGE)) {
      flush();
    }
    long startNanos = System.nanoTime();
    device.read((block + firstBlock) * PAGE, into);
    bytesRead.add(into.limit() - from);
    if (!unflushed.confirms(block, into, from, addresses)) {
      throw dropped();
    }
    try {
      if (checksums != null) {
        checksums.verify(block, into, from, addresses);
      }
    } catch (BlockChecksums.Mismatch e) {
      // A dropped cache looks the same, and only a flush tells the two apart.
      flushPages();
      throw unflushed.hasDoubts() ? dropped() : e;
    }
    readTime.record(startNanos, (into.limit() - from) / PAGE);
  }

  /**
   * Writes blocks of data. If that fails, their slots become stale.
   *
   * @param inPlace false only if every page is new to its slot
   */
  public void store(long block, ByteBuffer from, IntToLongFunction addresses, boolean inPlace)
      throws IOException {
    int start = from.position();
    int blocks = from.remaining() / PAGE;
    int cacheLosses = unflushed.cacheLosses();
    long startNanos = System.nanoTime();
    try {
      if (checksums != null) {
        checksums.beforeWrite(block, blocks, inPlace);
      }
      write((block + firstBlock) * PAGE, from);
      if (checksums != null) {
        checksums.written(block, from, start, addresses);
      }
      if (!unflushed.wrote(block, from, start, cacheLosses)) {
        if (checksums != null) {
          checksums.forget(LongOpenHashSet.toSet(LongStream.range(block, block + blocks)));
        }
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

  /** False once the device has refused a punch. */
  public boolean mayPunch() {
    return punches;
  }

  public boolean mayDiscard() {
    return discards;
  }

  /** Makes blocks read as zeros. Returns false, with nothing changed, if a punch is refused. */
  public boolean zeroBlocks(long first, int blocks, boolean punch) throws IOException {
    int cacheLosses = unflushed.cacheLosses();
    try {
      if (!punch) {
        Zeros.write(this, first * PAGE, (first + blocks) * PAGE);
      } else if (!device.punch(first * PAGE, (long) blocks * PAGE)) {
        punches = false;
        return false;
      }
      if (!unflushed.punched(first, blocks, cacheLosses)) {
        throw dropped();
      }
      return true;
    } catch (IOException e) {
      failedOn(first, blocks);
      throw e;
    }
  }

  /** Lets the device put anything in these blocks. False, with nothing changed, if it cannot. */
  public boolean discardBlocks(long first, int blocks) throws IOException {
    try {
      boolean done = device.discard(first * PAGE, (long) blocks * PAGE);
      discards = done;
      return done;
    } finally {
      failedOn(first, discards ? blocks : 0);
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
    bytesWritten.add(from.remaining());
    try {
      device.write(position, from);
    } catch (IOException e) {
      backoff.failed();
      throw e;
    }
  }

  @Override
  public void flush() throws IOException {
    synchronized (flushLock) {
      flushesBegun = flushesBegun() + 1;
      unflushed.flushBegins();

      try {
        device.flush();
      } catch (IOException e) {
        LongSet dropped = unflushed.lose();
        if (checksums != null) {
          checksums.forget(dropped);
        }
        backoff.failed();
        throw e;
      }

      unflushed.flushSucceeded();
      lastGoodFlush = flushesBegun;
    }
  }

  /** Flushes, and also fails if the device has lost its cache since it had this count of losses. */
  void flushSince(int cacheLosses) throws IOException {
    flush();
    if (unflushed.cacheLosses() != cacheLosses) {
      throw dropped();
    }
  }

  /** Durably erases bytes that lie past the volume's end, while the rest may be in use. */
  public void erase(long from, long to) throws IOException {
    int cacheLosses = unflushed.cacheLosses();
    Zeros.eraseUnflushed(raw, name, from, to);
    flushSince(cacheLosses);
  }

  /** Masks or unmasks the slowest tier, durably. */
  public void setMasked(boolean masked) throws IOException {
    int cacheLosses = unflushed.cacheLosses();
    mask().set(masked, () -> flushSince(cacheLosses));
  }

  /** Flushes if a page was stored since the last flush. Check for writes in doubt afterwards. */
  public void flushPages() throws IOException {
    synchronized (flushLock) {
      if (unflushed.size() > 0) {
        flush();
      }
    }
  }

  public UnflushedWrites unflushed() {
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
    ByteBuffer buffer = probes.take();
    try {
      raw.read(0, buffer);
      return true;
    } catch (IOException e) {
      backoff.failed();
      return false;
    } finally {
      probes.giveBack(buffer);
    }
  }

  /** Records that a slot may differ from home, so that a clean page in it is read from home. */
  public synchronized void markStale(long slot) {
    if (firstBlock > 0) {
      stale.set((int) slot);
      anyStaleOrBad = true;
    }
  }

  /** The same for all the slots of a faster tier that match. */
  public synchronized void markStale(int slots, IntPredicate which) {
    for (int slot = 0; slot < slots; slot++) {
      if (which.test(slot)) {
        stale.set(slot);
      }
    }
    anyStaleOrBad = !stale.isEmpty() || !bad.isEmpty();
  }

  public synchronized void markBad(long slot) {
    bad.set((int) slot);
    markStale(slot);
  }

  /** Records that all of a slot's data has just been written, so it is no longer stale. */
  public void markFresh(long slot) {
    if (anyStaleOrBad) {
      synchronized (this) {
        if (stale.get((int) slot)) {
          stale.clear((int) slot);
          staleWrittenAt = flushesBegun;
        }
        anyStaleOrBad = !stale.isEmpty() || !bad.isEmpty();
      }
    }
  }

  /** Whether a failed call may have left data in the block that no flush will make durable. */
  public synchronized boolean isUnsettled(long block) {
    return block >= firstUnsettled && block < endUnsettled;
  }

  public boolean isStale(long slot) {
    return anyStaleOrBad && has(stale, slot);
  }

  public boolean isBad(long slot) {
    return anyStaleOrBad && has(bad, slot);
  }

  /** Whether a slot that was stale holds a write that is not flushed. */
  public boolean hasUnflushedOverStale() {
    return staleWrittenAt >= lastGoodFlush;
  }

  @Override
  public void close() {}

  private synchronized void failedOn(long block, int blocks) {
    if (blocks == 0) {
      return;
    }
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
