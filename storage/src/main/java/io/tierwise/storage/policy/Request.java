package io.tierwise.storage.policy;

/** A read or write of neighbouring pages. */
public interface Request {
  boolean isWrite();

  long firstPage();

  int pages();

  /** How many bytes of its first page lie before it, in whole blocks of 4 KiB. */
  default int offsetInPage() {
    return 0;
  }

  /** Its length in whole blocks of 4 KiB, which may be far less than that of its pages. */
  default long bytes() {
    return pages() * 4096L;
  }

  /**
   * How many pages the run of sequential reads, or of writes, has with this request. A run may have
   * other requests between its own, and those may come a little out of order.
   */
  default long runPages() {
    return pages();
  }

  /** The request's page at {@code index}. It is reused by the next call that returns a page. */
  Page page(int index);
}
