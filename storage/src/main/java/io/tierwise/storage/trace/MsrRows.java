package io.tierwise.storage.trace;

import io.tierwise.storage.trace.format.Op;

/** Writes operations in the columns of the MSR Cambridge traces, whose times have 100 ns steps. */
public final class MsrRows {
  /** 1970 as a Windows file time. */
  private static final long EPOCH_TICKS = 116_444_736_000_000_000L;

  private MsrRows() {}

  /** Appends one line. The time is from 1970, and the offset is as a {@link TraceReader}'s. */
  public static void append(
      StringBuilder rows,
      String host,
      long timeNanos,
      Op op,
      long offset,
      long size,
      long serviceNanos) {
    long ticks = Math.floorDiv(timeNanos, 100);
    rows.append(EPOCH_TICKS + ticks)
        .append(',')
        .append(host)
        .append(',')
        .append(offset >>> TraceReader.VOLUME_BITS)
        .append(
            switch (op) {
              case READ -> ",Read,";
              case WRITE -> ",Write,";
              case FLUSH -> ",Flush,";
              case DISCARD -> ",Discard,";
              case OTHER -> throw new IllegalArgumentException("no reader passes on such a row");
            })
        .append(offset & ((1L << TraceReader.VOLUME_BITS) - 1))
        .append(',')
        .append(size)
        .append(',')
        // The end is rounded as the start is, so that requests in turn do not come to overlap.
        .append(Math.floorDiv(timeNanos + serviceNanos, 100) - ticks)
        .append('\n');
  }
}
