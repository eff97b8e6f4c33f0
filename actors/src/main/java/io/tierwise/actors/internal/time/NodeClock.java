package io.tierwise.actors.internal.time;

import akka.actor.setup.Setup;
import akka.actor.typed.javadsl.ActorContext;
import java.time.Duration;
import java.time.Instant;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * A node's time, and the threads that it starts by itself. A simulation brings its own. Safe from
 * any thread.
 */
public interface NodeClock {
  /** The host's. */
  static NodeClock system() {
    return new SystemClock();
  }

  /** Gives an actor system another clock than {@link #system}. */
  final class Given extends Setup {
    private final Supplier<NodeClock> clock;

    /** A clock may be part of the system, and so not exist yet. */
    public Given(Supplier<NodeClock> clock) {
      this.clock = clock;
    }
  }

  static NodeClock of(ActorContext<?> context) {
    return context
        .getSystem()
        .settings()
        .setup()
        .get(Given.class)
        .map(given -> given.clock.get())
        .orElseGet(NodeClock::system);
  }

  /** Only differences mean anything. */
  long nanos();

  Instant now();

  /** Blocks the caller. */
  void pause(Duration time);

  /** Runs work that may block or take long, beside the caller. */
  void aside(String name, Runnable work);

  /** Runs a step aside, each time after a pause, until it returns false. */
  void repeat(String name, Duration pause, BooleanSupplier step);

  default boolean hasPassed(Duration time, long sinceNanos) {
    return nanos() - sinceNanos >= time.toNanos();
  }
}
