package io.tierwise.storage.sim;

/** How a trace's timestamps become arrival times. */
public enum Timing {
  /** The gap between two timestamps is think time after the earlier request ends. */
  CLOSED,
  /** Requests arrive at their timestamps and queue. */
  OPEN,
  /**
   * As Sibyl's authors time their replay. Requests come back to back, and the clock of each starts
   * when the evictions and moves before it have ended. It covers a read's promotion.
   */
  SIBYL
}
