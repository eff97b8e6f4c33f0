package io.tierwise.policies.auto;

import io.tierwise.storage.policy.Tiers;
import org.jspecify.annotations.Nullable;

/**
 * Runs one kind of a policy's slow work aside, one piece at a time, so that none ever queues. What
 * a piece throws is thrown again in the policy's own thread.
 */
final class Errand {
  private final Tiers tiers;
  private volatile boolean running;
  private volatile @Nullable Throwable failure;

  Errand(Tiers tiers) {
    this.tiers = tiers;
  }

  /** If so, all that the last piece wrote can be read. */
  boolean isDone() {
    boolean done = !running;
    if (failure != null) {
      throw new IllegalStateException("its work in the background failed: " + failure, failure);
    }
    return done;
  }

  /** The last piece must be done. */
  void start(Runnable work) {
    running = true;
    tiers.aside(
        () -> {
          try {
            work.run();
          } catch (Throwable thrown) {
            failure = thrown;
          } finally {
            running = false;
          }
        });
  }
}
