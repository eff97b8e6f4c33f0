package io.tierwise.storage.policy;

/** A read or write of neighbouring pages. */
public interface Request {
  boolean isWrite();

  long firstPage();

  int pages();

  /** The request's page at {@code index}. It is reused by the next call that returns a page. */
  Page page(int index);
}
