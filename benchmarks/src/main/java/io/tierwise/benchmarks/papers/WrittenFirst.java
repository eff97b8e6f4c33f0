package io.tierwise.benchmarks.papers;

import io.tierwise.storage.device.Hss;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceCursor;
import io.tierwise.storage.trace.TraceReader;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;

/**
 * A trace without its reads of data that it has not written. Sibyl's released code gives data a
 * place only when it is written, and does no I/O for other reads.
 */
record WrittenFirst(Trace trace) implements Trace {
  @Override
  public String name() {
    return trace.name();
  }

  @Override
  public TraceReader open() {
    TraceReader reader = trace.open();
    LongSet written = new LongOpenHashSet();
    return new TraceCursor() {
      @Override
      public boolean nextOperation() {
        while (reader.next()) {
          long first = reader.firstPage(Hss.DEFAULT_PAGE_BYTES);
          int pages = reader.isWrite() ? reader.pages(Hss.DEFAULT_PAGE_BYTES) : 0;
          for (int index = 0; index < pages; index++) {
            written.add(first + index);
          }
          if (written.contains(first)) {
            return moveTo(reader);
          }
        }
        return false;
      }

      @Override
      public void close() {
        reader.close();
      }
    };
  }
}
