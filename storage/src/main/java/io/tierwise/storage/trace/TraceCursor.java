package io.tierwise.storage.trace;

import io.tierwise.storage.trace.format.RequestCursor;

/** A base for readers, which call {@link #moveTo} for each operation. Used by one thread. */
public abstract class TraceCursor extends RequestCursor implements TraceReader {
  @Override
  public abstract boolean nextOperation();

  @Override
  public final boolean next() {
    while (nextOperation()) {
      if (op().isTransfer()) {
        return true;
      }
    }
    return false;
  }

  /** Makes another reader's current operation this one's. */
  protected final boolean moveTo(TraceReader other) {
    return moveTo(
        other.timeNanos(), other.op(), other.offset(), other.size(), other.serviceNanos());
  }
}
