package io.tierwise.storage.policy;

/**
 * The place and history of one page. Times are counted in page accesses. A page that is new, or has
 * dropped out of the bounded history, is at home with no accesses.
 */
public interface Page {
  /** Stands for no page. */
  long NONE = -1;

  /** The time since something that has not happened. */
  long NEVER = Long.MAX_VALUE;

  long number();

  int tier();

  /** Whether its copy at home is current, so that it can go home without I/O. */
  boolean isClean();

  int reads();

  int writes();

  /** The time since its last access, or {@link #NEVER}. */
  long age();

  /** The time between its last two accesses, or {@link #NEVER}. */
  long interval();

  /** The time since it last changed tier, or {@link #NEVER}. */
  long sinceMove();

  /** The length of the last request that touched it. */
  int lastRequestPages();

  boolean lastWasWrite();
}
