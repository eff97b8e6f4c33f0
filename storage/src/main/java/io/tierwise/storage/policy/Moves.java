package io.tierwise.storage.policy;

/** One batch of background moves. Neighbouring pages in it go as one I/O. */
public interface Moves {
  /**
   * Adds a move. Returns false, and changes nothing, if the page is in use, pinned or already
   * there, if the tier has no room, or if the batch is full.
   */
  boolean move(long page, int toTier);

  /** How many moves the batch holds. */
  int size();
}
