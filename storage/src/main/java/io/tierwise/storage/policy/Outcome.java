package io.tierwise.storage.policy;

/** How a request went. */
public interface Outcome {
  /** From arrival to reply, with all waiting. */
  long latencyNanos();

  /** How many pages were evicted while it waited. */
  int evictions();

  /** The part of the latency that those evictions took. */
  long evictionNanos();

  /** What was given to {@link Placement#tag}, or zero. */
  long tag();
}
