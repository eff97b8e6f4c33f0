package io.tierwise.storage.trace;

import io.tierwise.storage.trace.format.Op;
import io.tierwise.storage.trace.format.ReadSummary;
import io.tierwise.storage.trace.format.TraceLimits;

/**
 * A cursor over a trace. Damaged input throws {@code BadInputException} naming the place. Used by
 * one thread.
 */
public interface TraceReader extends AutoCloseable {
  /** Each volume of a trace gets an address space of this many bits of bytes. */
  int VOLUME_BITS = TraceLimits.VOLUME_BITS;

  /** The largest request. */
  int LIMIT_REQUEST_BYTES = TraceLimits.REQUEST_BYTES;

  /** The most volumes in one trace. */
  int LIMIT_VOLUMES = TraceLimits.VOLUMES;

  /**
   * How the trace was understood. Its counts are complete once {@link #next} has returned false.
   */
  default ReadSummary reading() {
    return ReadSummary.whole("", false);
  }

  /** Moves to the next read or write; false at the end. */
  boolean next();

  /** Moves to the next read, write, flush or discard; false at the end. */
  default boolean nextOperation() {
    return next();
  }

  /** Never {@link Op#OTHER}. */
  default Op op() {
    return isWrite() ? Op.WRITE : Op.READ;
  }

  /** Time since the first request. It can go backwards if the file is too unsorted to be sorted. */
  long timeNanos();

  /** How long the traced device took over the request, or zero if the trace does not say. */
  default long serviceNanos() {
    return 0;
  }

  boolean isWrite();

  /** The byte offset, with the number of the request's volume above {@link #VOLUME_BITS}. */
  long offset();

  /** The length in bytes; zero for a flush or an empty request. */
  int size();

  default long firstPage(int pageBytes) {
    return offset() / pageBytes;
  }

  /** How many pages the request touches. */
  default int pages(int pageBytes) {
    return size() == 0 ? 0 : (int) ((offset() + size() - 1) / pageBytes - firstPage(pageBytes) + 1);
  }

  @Override
  void close();
}
