package io.tierwise.edge.device;

import static java.nio.charset.StandardCharsets.UTF_8;

import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.UUID;
import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Verifies each block of a faster tier against a checksum of its data and its address in the
 * volume. That detects flipped bits, lost writes and misdirected writes.
 *
 * <p>The invariant: for every block that the stored map calls dirty, either the stored {@link
 * ChecksumTable} is right or the block's region is marked in the {@link WriteIntentBitmap}. After a
 * kill, the {@link ChecksumLog} gives the checksums in marked regions. After a loss of power they
 * are unknown, and each is taken from the block's next read. Any thread may call it.
 */
public final class BlockChecksums {
  /** A block does not hold what was written to it. */
  public static final class Mismatch extends IOException {
    private static final long serialVersionUID = 1;

    private Mismatch(String device, long address) {
      super(device + ": the data for offset " + address * Device.PAGE + " fails its checksum");
    }
  }

  private final TierDevice device;
  private final long blocks;
  private final int segmentsPerRegion;
  private final ChecksumTable table;
  private final WriteIntentBitmap marks;

  /** Held while segments are saved, and from then until their regions' marks are cleared. */
  private final Object saving = new Object();

  private volatile ChecksumLog log = ChecksumLog.inMemory();
  private volatile boolean begun;
  private boolean logReplayed;

  BlockChecksums(TierDevice device, long blocks) {
    this.device = device;
    this.blocks = blocks;
    segmentsPerRegion = (ChecksumTable.segments(blocks) - 1) / WriteIntentBitmap.REGIONS + 1;
    table = new ChecksumTable(device);
    marks = new WriteIntentBitmap(device);
  }

  public int logBytes() {
    return ChecksumLog.fileBytes(blocks);
  }

  /** Treats all checksums as unknown, for a tier that has no table yet. It writes nothing. */
  public void distrustAll() {
    table.distrust(0, ChecksumTable.segments(blocks));
  }

  /** Treats the table's segments that cover these slots as unknown. It writes nothing. */
  public void distrust(IntStream slots) {
    distrust(slots, segment -> true);
  }

  /**
   * Finds out what a crash has left of the checksums. It writes nothing.
   *
   * @param slots those whose data is nowhere else
   * @param logFile null unless the folder is current
   */
  public void recover(IntStream slots, @Nullable ByteBuffer logFile, String boot) {
    Optional<WriteIntentBitmap.Stored> stored = marks.load();
    logReplayed =
        stored.isPresent()
            && logFile != null
            && !boot.isEmpty()
            && new ChecksumLog(logFile).replay(key(stored.get().run(), boot), blocks, table);
    if (!logReplayed) {
      distrust(slots, in(stored.map(WriteIntentBitmap.Stored::regions).orElse(-1L)));
    }
  }

  /** For a slot whose last write no commit has covered, so that only the log has its checksums. */
  public void distrustUnlessLogged(int slot) {
    if (!logReplayed) {
      distrust(IntStream.of(slot));
    }
  }

  /** Makes what {@link #recover} has found durable. */
  public void saveRecovered() throws IOException {
    synchronized (saving) {
      table.saveRecovered();
    }
  }

  /** Makes the table durable and whole, and starts a new log. Nothing may be written meanwhile. */
  public void begin(@Nullable ByteBuffer logFile, String boot) throws IOException {
    synchronized (saving) {
      long run = UUID.randomUUID().getMostSignificantBits();
      table.saveRecovered();
      marks.reset(run);
      ChecksumLog next = logFile == null ? ChecksumLog.inMemory() : new ChecksumLog(logFile);
      next.reset(key(run, boot));
      log = next;
      begun = true;
    }
  }

  /** Must precede a commit that makes a page dirty here. */
  public void beforeDirtying() throws IOException {
    synchronized (saving) {
      table.save(in(~marks.marked()));
    }
  }

  /** Saves what has changed, and clears the marks of regions that were idle since the last call. */
  public void checkpoint() throws IOException {
    synchronized (saving) {
      long idle = marks.idle();
      table.save(in(~marks.marked() | idle));
      if (idle != 0) {
        marks.clear(idle);
      }
    }
  }

  /** Whether the cache or the log is filling, so that {@link #save} is due. */
  public boolean isNearlyFull() {
    return table.isNearlyFull() || log.isHalfFull();
  }

  public void save() throws IOException {
    synchronized (saving) {
      long logged = log.count();
      table.save(segment -> true);
      log.saved(logged);
    }
  }

  /** Whether the buffer's next block has the checksum that is recorded for {@code block}. */
  public boolean matches(long block, ByteBuffer data, long address) throws IOException {
    return table.get(block) == of(data, data.position(), address);
  }

  /** Checks what was read into the buffer, from {@code from} to its limit. */
  void verify(long first, ByteBuffer data, int from, IntToLongFunction addresses)
      throws IOException {
    for (int index = 0, at = from; at < data.limit(); index++, at += Device.PAGE) {
      int found = of(data, at, addresses.applyAsLong(index));
      int expected = table.get(first + index);
      if (expected == ChecksumTable.UNKNOWN) {
        if (begun && !table.isFull()) {
          table.set(first + index, found);
        }
      } else if (expected != found) {
        throw new Mismatch(device.name(), addresses.applyAsLong(index));
      }
    }
  }

  /** Must precede a write, which is {@code inPlace} if the stored map may point to its slot. */
  void beforeWrite(long first, int count, boolean inPlace) throws IOException {
    if (table.isFull()) {
      save();
    }
    if (inPlace) {
      int lowest = region(ChecksumTable.segmentOf(first));
      marks.mark((2L << region(ChecksumTable.segmentOf(first + count - 1))) - (1L << lowest));
      for (long block = first; block < first + count; block++) {
        table.set(block, ChecksumTable.UNKNOWN);
        log.add(block, ChecksumTable.UNKNOWN);
      }
    }
  }

  /** Records a write of the buffer, from {@code from} to its limit. */
  void written(long first, ByteBuffer data, int from, IntToLongFunction addresses)
      throws IOException {
    for (int index = 0, at = from; at < data.limit(); index++, at += Device.PAGE) {
      int checksum = of(data, at, addresses.applyAsLong(index));
      table.set(first + index, checksum);
      log.add(first + index, checksum);
    }
  }

  /** Says that unflushed writes to these blocks may have been dropped, wholly or in part. */
  void forget(LongSet dropped) {
    dropped.forEach(
        (long block) -> {
          log.add(block, ChecksumTable.UNKNOWN);
          table.setIfCached(block, ChecksumTable.UNKNOWN);
        });
  }

  private void distrust(IntStream slots, IntPredicate segments) {
    slots
        .map(slot -> ChecksumTable.segmentOf(device.parts.firstBlock(slot)))
        .filter(segments)
        .forEach(segment -> table.distrust(segment, segment + 1));
  }

  private IntPredicate in(long regions) {
    return segment -> (regions >>> region(segment) & 1) != 0;
  }

  private int region(int segment) {
    return segment / segmentsPerRegion;
  }

  private static long key(long run, String boot) {
    return run ^ UUID.nameUUIDFromBytes(boot.getBytes(UTF_8)).getMostSignificantBits();
  }

  private static int of(ByteBuffer data, int at, long address) {
    int checksum = Checksum.of(data, at, Device.PAGE) ^ (int) HashCommon.murmurHash3(address);
    return checksum == ChecksumTable.UNKNOWN ? ~checksum : checksum;
  }
}
