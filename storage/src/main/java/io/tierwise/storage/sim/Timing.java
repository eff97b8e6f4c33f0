package io.tierwise.storage.sim;

/** How a trace's timestamps become arrival times. */
public enum Timing {
  /** The gap between two timestamps is think time after the earlier request ends. */
  CLOSED,
  /** Requests arrive at their timestamps and queue. */
  OPEN
}
