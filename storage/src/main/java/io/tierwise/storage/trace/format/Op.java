package io.tierwise.storage.trace.format;

/** What a row of a trace asks of the device. A write with FUA is a write and then a flush. */
public enum Op {
  READ,
  WRITE,
  /** Makes every write that has ended durable. It has no range. */
  FLUSH,
  /** Says that a range's data is no longer needed. */
  DISCARD,
  /** Anything else, which readers count and leave out. */
  OTHER;

  /** Whether it is a read or a write, which are what counts as a request. */
  public boolean isTransfer() {
    return this == READ || this == WRITE;
  }
}
