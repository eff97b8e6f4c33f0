package io.tierwise.storage.trace;

import io.tierwise.storage.trace.format.Op;
import io.tierwise.storage.trace.format.ReadSummary;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.util.BitSet;
import java.util.function.LongConsumer;

/**
 * What one pass over a trace finds. Its requests are the reads and writes. Pages of different
 * volumes are distinct.
 */
public record TraceStats(
    long requests,
    long reads,
    long writes,
    long bytes,
    long distinctPages,
    double durationSeconds,
    int volumes,
    long emptyRequests,
    long flushes,
    long discards,
    boolean hasServiceTimes,
    ReadSummary reading) {

  /**
   * The most heap that one entry of the set of seen pages takes, which is while its table doubles.
   */
  private static final long BYTES_PER_ENTRY = 64;

  /** The same figures, for a copy of a trace whose original was read like this. */
  public TraceStats with(ReadSummary original) {
    return new TraceStats(
        requests,
        reads,
        writes,
        bytes,
        distinctPages,
        durationSeconds,
        volumes,
        emptyRequests,
        flushes,
        discards,
        hasServiceTimes,
        original);
  }

  public static TraceStats of(Trace trace, int pageBytes) {
    return of(trace, pageBytes, heapBytes -> {});
  }

  /** Tells {@code needs}, which may throw, how many bytes of heap it is about to take. */
  public static TraceStats of(Trace trace, int pageBytes, LongConsumer needs) {
    long allowedEntries = 0;
    long reads = 0;
    long writes = 0;
    long bytes = 0;
    long empty = 0;
    long flushes = 0;
    long discards = 0;
    boolean hasServiceTimes = false;
    BitSet volumes = new BitSet();
    ReadSummary reading;
    long earliestNanos = Long.MAX_VALUE;
    long latestNanos = Long.MIN_VALUE;
    Long2LongOpenHashMap seenBits = new Long2LongOpenHashMap();
    try (TraceReader reader = trace.open()) {
      while (reader.nextOperation()) {
        hasServiceTimes |= reader.serviceNanos() > 0;
        if (!reader.op().isTransfer()) {
          flushes += reader.op() == Op.FLUSH ? 1 : 0;
          discards += reader.op() == Op.DISCARD ? 1 : 0;
          continue;
        } else if (reader.isWrite()) {
          writes++;
        } else {
          reads++;
        }
        bytes += reader.size();
        empty += reader.size() == 0 ? 1 : 0;
        volumes.set((int) (reader.offset() >>> TraceReader.VOLUME_BITS));
        earliestNanos = Math.min(earliestNanos, reader.timeNanos());
        latestNanos = Math.max(latestNanos, reader.timeNanos());
        long entries = seenBits.size() + reader.pages(pageBytes) / 64L + 2;
        if (entries > allowedEntries) {
          allowedEntries = entries + entries / 8;
          needs.accept(BYTES_PER_ENTRY * allowedEntries);
        }
        mark(seenBits, reader.firstPage(pageBytes), reader.pages(pageBytes));
      }
      reading = reader.reading();
    }
    long distinct = seenBits.values().longStream().map(Long::bitCount).sum();
    return new TraceStats(
        reads + writes,
        reads,
        writes,
        bytes,
        distinct,
        reads + writes == 0 ? 0 : (latestNanos - earliestNanos) / 1e9,
        volumes.cardinality(),
        empty,
        flushes,
        discards,
        hasServiceTimes,
        reading);
  }

  /** Sets a bit for each page. An entry of the map holds the bits of 64 neighbouring pages. */
  private static void mark(Long2LongOpenHashMap seenBits, long firstPage, int pages) {
    long end = firstPage + pages;
    for (long page = firstPage; page < end; page = (page | 63) + 1) {
      int count = (int) Math.min(end - page, 64 - (page & 63));
      seenBits.put(page >> 6, seenBits.get(page >> 6) | (-1L >>> (64 - count)) << page);
    }
  }
}
