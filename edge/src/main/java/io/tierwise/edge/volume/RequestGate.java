package io.tierwise.edge.volume;

import io.tierwise.edge.media.TierSet;
import io.tierwise.edge.serving.FailStop;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.locks.StampedLock;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;

/**
 * Admits calls to a volume's current {@link IoStack}. Calls run concurrently, and changing the
 * tiers or closing the volume waits for them and keeps new ones out. Any failure of a call other
 * than an {@link IOException} halts the volume. Any thread may call it.
 */
final class RequestGate {
  private final StampedLock lock = new StampedLock();
  private final TierSet tierSet;
  private final FailStop failStop;
  private volatile IoStack stack;
  private volatile boolean closed;

  RequestGate(IoStack first) {
    stack = first;
    tierSet = first.state.tierSet();
    failStop = first.state.failStop();
  }

  IoStack stack() {
    return stack;
  }

  /** Only within {@link #exclusively}. */
  void replaceStack(IoStack next) {
    stack = next;
  }

  /** Admits a call that concerns a range of bytes, and returns the stamp for {@link #leave}. */
  long enter(long offset, long length) throws IOException {
    Objects.checkFromIndexSize(offset, length, tierSet.config().sizeBytes());
    long stamp = lock.readLock();
    if (closed) {
      lock.unlockRead(stamp);
      throw new IOException("the volume is closed");
    }
    return stamp;
  }

  void leave(long stamp) {
    lock.unlockRead(stamp);
    stack.background.wake();
  }

  /**
   * Runs work between {@link #enter} and {@link #leave}, once answered writes to the range are
   * done.
   */
  <T> T call(long offset, long length, IOFunction<IoStack, T> work) throws IOException {
    long stamp = enter(offset, length);
    try {
      stack.requests.behind.await(offset, length);
      return callUnlocked(work);
    } finally {
      leave(stamp);
    }
  }

  /** As {@link #call}, for work that has no range and no result. */
  void run(IOConsumer<IoStack> work) throws IOException {
    long stamp = enter(0, 0);
    try {
      runUnlocked(work);
    } finally {
      leave(stamp);
    }
  }

  /**
   * As {@link #call}, for a caller that holds the gate already or that otherwise keeps the stack.
   */
  <T> T callUnlocked(IOFunction<IoStack, T> work) throws IOException {
    try {
      failStop.check();
      return work.apply(stack);
    } catch (RuntimeException | Error e) {
      throw failStop.errorBecause(e);
    }
  }

  void runUnlocked(IOConsumer<IoStack> work) throws IOException {
    callUnlocked(
        current -> {
          work.accept(current);
          return true;
        });
  }

  /** Runs work while no call is under way. */
  <T> T exclusively(IOSupplier<T> work) throws IOException {
    long stamp = lock.writeLock();
    try {
      return work.get();
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  /** Refuses all later calls and, the first time, runs {@code stop} while no call is under way. */
  void close(IORunnable stop) throws IOException {
    exclusively(
        () -> {
          if (!closed) {
            closed = true;
            stop.run();
          }
          return true;
        });
  }

  void checkOpen() throws IOException {
    if (closed) {
      throw new IOException("the volume is closed");
    } else if (failStop.isHalted()) {
      throw failStop.error();
    }
  }
}
