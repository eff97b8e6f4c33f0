package io.tierwise.storage.trace;

/** The first reads and writes of a trace, with the flushes and discards among them. */
public record TracePrefix(Trace trace, int requests) implements Trace {
  @Override
  public String name() {
    return trace.name();
  }

  @Override
  public TraceReader open() {
    TraceReader reader = trace.open();
    return new TraceCursor() {
      private int read;

      @Override
      public boolean nextOperation() {
        if (read >= requests || !reader.nextOperation()) {
          return false;
        }
        read += reader.op().isTransfer() ? 1 : 0;
        return moveTo(reader);
      }

      @Override
      public void close() {
        reader.close();
      }
    };
  }
}
