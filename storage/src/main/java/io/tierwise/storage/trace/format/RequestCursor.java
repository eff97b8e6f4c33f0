package io.tierwise.storage.trace.format;

/** Holds the current operation of a parser or a reader. Used by one thread. */
public abstract class RequestCursor {
  private long timeNanos;
  private Op op = Op.READ;
  private long offset;
  private int size;
  private long serviceNanos;

  /** Makes this the current operation; returns true, for {@code nextOperation} to return. */
  protected final boolean moveTo(long timeNanos, Op op, long offset, int size, long serviceNanos) {
    this.timeNanos = timeNanos;
    this.op = op;
    this.offset = offset;
    this.size = size;
    this.serviceNanos = serviceNanos;
    return true;
  }

  public final long timeNanos() {
    return timeNanos;
  }

  public final Op op() {
    return op;
  }

  public final boolean isWrite() {
    return op == Op.WRITE;
  }

  public final long offset() {
    return offset;
  }

  public final int size() {
    return size;
  }

  public final long serviceNanos() {
    return serviceNanos;
  }
}
