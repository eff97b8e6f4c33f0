package io.tierwise.edge.serving;

import io.tierwise.edge.device.DeviceHaltedException;
import java.io.IOException;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/**
 * Stops a volume for good after anything unexpected, since the map in memory can no longer be
 * trusted. What is on the devices is as after a crash. Any thread may call it.
 */
public final class FailStop {
  /** Unwinds a thread of a volume that has halted. */
  public static final class Halted extends RuntimeException {
    private static final long serialVersionUID = 1;

    private Halted() {
      super("the volume has halted", null, false, false);
    }
  }

  /** Allocated in advance, since the cause may be a lack of memory. */
  private final Halted halted = new Halted();

  private final CountDownLatch done = new CountDownLatch(1);
  private volatile @Nullable Throwable cause;
  private volatile Runnable wake = () -> {};

  /** Sets the action that wakes waiting threads when the volume halts. */
  void onHalt(Runnable action) {
    wake = action;
  }

  /** Halts the volume, and returns an exception for the caller to throw. */
  public Halted because(Throwable thrown) {
    synchronized (this) {
      cause = cause == null ? thrown : cause;
    }
    done.countDown();
    wake.run();
    return halted;
  }

  /** Halts the volume, and returns what callers are told. */
  public IOException errorBecause(Throwable thrown) {
    Halted unused = because(thrown);
    return error();
  }

  /** Wraps a thread's work, so that whatever it throws halts the volume. */
  public Runnable guarding(Runnable work) {
    return () -> {
      try {
        work.run();
      } catch (Throwable thrown) {
        Halted unused = because(thrown);
      }
    };
  }

  public void check() {
    if (cause != null) {
      throw halted;
    }
  }

  public boolean isHalted() {
    return cause != null;
  }

  /** What callers are told. */
  public IOException error() {
    return new DeviceHaltedException(
        "the volume has stopped after an unexpected failure, and will recover when it is next"
            + " opened: "
            + cause,
        cause);
  }

  public IOException await() throws InterruptedException {
    done.await();
    return error();
  }
}
