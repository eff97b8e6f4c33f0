package io.tierwise.storage.trace.format;

/** A fault of one row, which the reader places and then reports or skips. */
final class BadRow extends RuntimeException {
  private static final long serialVersionUID = 1;

  BadRow(String cause) {
    super(cause, null, false, false);
  }
}
