package io.tierwise.policies.mover;

import io.tierwise.storage.policy.Page;

/** A policy's order of eviction, as {@link IdleMover} draws on it. */
public interface Victims {
  /** The page that should leave a tier first, or {@link Page#NONE}. */
  long first(int tier);

  /** Whether a page is so little worth keeping that it may leave along with a neighbour. */
  boolean mayFollow(Page page);

  /** The page is leaving, or cannot; either way it is not to be named again for now. */
  default void taken(int tier, long page) {}
}
