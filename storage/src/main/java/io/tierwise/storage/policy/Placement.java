package io.tierwise.storage.policy;

/**
 * A policy's answer to one request. Pages stay where they are unless told otherwise. A write goes
 * straight to its tier; a read is served from where the page is, and its data is then written to
 * the new tier in the background. If a tier is full, the next slower one with room is used, but a
 * page meant to go up never goes down.
 */
public interface Placement {
  /** Sends every page of the request to a tier. */
  void all(int tier);

  /** Sends the request's page at {@code index} to a tier. */
  void page(int index, int tier);

  /** Makes room in a full tier by evicting, while the request waits. */
  void evictToFit();

  /**
   * Makes room in a full tier only by sending home the clean pages that {@link Policy#victim}
   * names, which takes no I/O.
   */
  default void dropToFit() {}

  /** Keeps a value for {@link Outcome#tag}, to pair a decision with its result. */
  void tag(long tag);
}
