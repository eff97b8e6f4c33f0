package io.tierwise.storage.trace;

import it.unimi.dsi.fastutil.longs.LongArrayList;

/**
 * A stretch of a trace, held in memory so that it can be replayed often. Its clock starts at zero.
 */
public final class TraceSlice implements Trace {
  // The numbers of each operation.
  private static final int TIME = 0;
  private static final int SIZE_AND_OP = 1;
  private static final int OFFSET = 2;
  private static final int SERVICE = 3;
  private static final int NUMBERS = 4;

  /** Bounds the memory that a trace of little but flushes takes. */
  private static final int LIMIT_OPERATIONS_PER_REQUEST = 4;

  private final String name;
  private final LongArrayList rows = new LongArrayList();

  /**
   * Takes the reads and writes from number {@code first} on, with the flushes and discards between
   * them. It ends early once they have moved {@code mostBytes}.
   */
  public TraceSlice(Trace whole, long first, int requests, long mostBytes) {
    name = whole.name();
    long mostNumbers = (long) NUMBERS * LIMIT_OPERATIONS_PER_REQUEST * requests;
    try (TraceReader reader = whole.open()) {
      long bytes = 0;
      long index = 0;
      while (index < first + requests
          && bytes < mostBytes
          && rows.size() < mostNumbers
          && reader.nextOperation()) {
        boolean transfer = reader.op().isTransfer();
        if (index >= first && (transfer || !rows.isEmpty())) {
          rows.add(reader.timeNanos());
          rows.add(PackedTrace.sizeAndOp(reader.size(), reader.op()));
          rows.add(reader.offset());
          rows.add(reader.serviceNanos());
          bytes += transfer ? reader.size() : 0;
        }
        index += transfer ? 1 : 0;
      }
    }
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public TraceReader open() {
    return new TraceCursor() {
      private int row = -NUMBERS;

      @Override
      public boolean nextOperation() {
        if (row + NUMBERS == rows.size()) {
          return false;
        }
        row += NUMBERS;
        long sizeAndOp = rows.getLong(row + SIZE_AND_OP);
        return moveTo(
            rows.getLong(row + TIME) - rows.getLong(TIME),
            PackedTrace.op(sizeAndOp),
            rows.getLong(row + OFFSET),
            (int) PackedTrace.size(sizeAndOp),
            rows.getLong(row + SERVICE));
      }

      @Override
      public void close() {}
    };
  }
}
