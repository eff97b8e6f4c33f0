package io.tierwise.storage.sim;

import io.tierwise.storage.sim.StorageHost.Replies;
import io.tierwise.storage.trace.format.Op;

/** The order in which a {@link Simulator} does its work. */
interface Schedule {
  /** Takes an operation of a trace. Only a flush may have no bytes. */
  void submit(long stampNanos, Op op, long offset, long bytes, long serviceNanos, Replies replies);

  /** As {@link StorageHost#awaitReplies}. */
  default void awaitReplies() {}

  /** Ends every plan that is under way. */
  default void finish() {}

  long elapsedNanos();
}
