package io.tierwise.storage.sim;

/** How a trace's timestamps become arrival times. */
public enum Timing {
  /**
   * A request waits for those that had ended before it began in the trace, and for no others. Its
   * think time counts from the last of them. Without service times this is {@link #CLOSED}.
   */
  CONCURRENT,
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
