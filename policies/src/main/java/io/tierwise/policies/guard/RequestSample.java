package io.tierwise.policies.guard;

import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.trace.format.Op;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A short trace of the requests that fall in a share of the address space, for simulations with the
 * same share of the faster tiers. It takes one region from each group of neighbouring ones and
 * closes the gaps, so that a sequential stream stays one.
 *
 * <p>Its clock runs only while one of its own operations is under way, and in the host's idle time
 * just before one. So the devices are as busy as the host's, however much is left out.
 */
final class RequestSample {
  private static final int OPERATIONS = 128;
  private static final int REGIONS_PER_TIER = 16;
  private static final long UNDER_WAY = -1;

  private static final class Row {
    Op op = Op.READ;
    long offset;
    long bytes;
    long stampNanos;
    long serviceNanos;

    /** The request's first page on the host. */
    long hostPage;
  }

  /** One region in this many is sampled. */
  private final int ratio;

  private final long pageBytes;
  private final long regionBytes;

  /** If not, operations take no time on this clock, and it counts only think time. */
  private final boolean overlaps;

  private final Row[] rows = new Row[OPERATIONS];
  private int size;
  private int underWay;

  /** What turns the host's time into this clock's, while an operation is under way. */
  private long shiftNanos;

  private long endNanos;

  RequestSample(int ratio, Tiers tiers) {
    this.ratio = ratio;
    pageBytes = tiers.pageBytes();
    regionBytes =
        pageBytes
            * Integer.highestOneBit(Math.max(1, tiers.capacity(0) / ratio / REGIONS_PER_TIER));
    overlaps = tiers.overlapsRequests();
    Arrays.setAll(rows, index -> new Row());
  }

  void arrived(Request request, long nowNanos, long idleNanos) {
    long offset = request.firstPage() * pageBytes + request.offsetInPage();
    Row row =
        addRange(
            request.isWrite() ? Op.WRITE : Op.READ, offset, request.bytes(), nowNanos, idleNanos);
    if (row != null) {
      row.hostPage = request.firstPage();
    }
  }

  void discarded(long firstPage, int pages, long startNanos, long nowNanos, long idleNanos) {
    Row row = addRange(Op.DISCARD, firstPage * pageBytes, pages * pageBytes, startNanos, idleNanos);
    if (row != null) {
      end(row, nowNanos);
    }
  }

  void served(Request request, long nowNanos) {
    for (int index = size - 1; underWay > 0 && index >= 0; index--) {
      if (rows[index].serviceNanos == UNDER_WAY && rows[index].hostPage == request.firstPage()) {
        end(rows[index], nowNanos);
        return;
      }
    }
  }

  /** Keeps a flush that has ended, unless the sample is full. */
  void flushed(long startNanos, long nowNanos, long idleNanos) {
    if (!isFull()) {
      Row row = add(Op.FLUSH, startNanos, idleNanos);
      row.bytes = 0;
      end(row, nowNanos);
    }
  }

  boolean isFull() {
    return size == rows.length;
  }

  int size() {
    return size;
  }

  /** The cost of simulating it, in requests. Sixteen pages count as one more request. */
  double work() {
    return size
        + (double) Arrays.stream(rows, 0, size).mapToLong(row -> row.bytes).sum()
            / (16.0 * (double) pageBytes);
  }

  /** Takes the operations that are still under way to end now. */
  void close(long nowNanos) {
    for (int index = 0; underWay > 0; index++) {
      if (rows[index].serviceNanos == UNDER_WAY) {
        end(rows[index], nowNanos);
      }
    }
  }

  /** Its length on its own clock. */
  long durationNanos() {
    return endNanos;
  }

  void clear() {
    size = 0;
    endNanos = 0;
  }

  /** It must be closed. The last replies may come only during the next sample's replay. */
  void replay(Simulator simulator, long fromNanos, StorageHost.Replies replies) {
    for (int index = 0; index < size; index++) {
      Row row = rows[index];
      simulator.submit(
          fromNanos + row.stampNanos, row.op, row.offset, row.bytes, row.serviceNanos, replies);
    }
  }

  /**
   * Keeps the part of a range that lies in sampled regions. Null if none does, or the sample is
   * full.
   */
  private @Nullable Row addRange(Op op, long first, long length, long nowNanos, long idleNanos) {
    long end = first + length;
    long from = 0;
    long bytes = 0;
    for (long region = first / regionBytes; region * regionBytes < end; region++) {
      long group = region / ratio;
      if (Long.remainderUnsigned(HashCommon.mix(group), ratio) == region % ratio) {
        long start = Math.max(first, region * regionBytes);
        from = bytes == 0 ? group * regionBytes + start % regionBytes : from;
        bytes += Math.min(end, (region + 1) * regionBytes) - start;
      }
    }
    if (bytes == 0 || isFull()) {
      return null;
    }
    Row row = add(op, nowNanos, idleNanos);
    row.offset = from;
    row.bytes = bytes;
    return row;
  }

  private Row add(Op op, long nowNanos, long idleNanos) {
    if (underWay++ == 0) {
      shiftNanos = endNanos + idleNanos - nowNanos;
    }
    long earliestNanos = size == 0 ? 0 : rows[size - 1].stampNanos;
    Row row = rows[size++];
    row.op = op;
    row.stampNanos = Math.max(earliestNanos, nowNanos + shiftNanos);
    row.serviceNanos = UNDER_WAY;
    return row;
  }

  private void end(Row row, long nowNanos) {
    row.serviceNanos = overlaps ? Math.max(0, nowNanos + shiftNanos - row.stampNanos) : 0;
    endNanos = Math.max(endNanos, row.stampNanos + row.serviceNanos);
    underWay--;
  }
}
