package io.tierwise.storage.trace;

/** A sequence of block requests that can be read any number of times. */
public interface Trace {
  /** The name that results give it. */
  String name();

  /** Starts at the first request. The caller closes the reader. */
  TraceReader open();
}
