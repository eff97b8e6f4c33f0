package io.tierwise.edge.serving;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.storage.engine.Route;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import org.apache.commons.io.function.IORunnable;

/**
 * The writes that were answered while they still wait for a read of home; see {@link
 * Route#mayWriteBehind}. Like a disk's write cache, this shows only in a failure: such a write is
 * then lost, and the next flush says so. Any thread may call it.
 */
public final class WriteBehind {
  private record Write(long offset, long length, CompletableFuture<Void> done) {}

  private final SharedEngine engine;
  private final VolumeState state;
  private final List<Write> pending = new CopyOnWriteArrayList<>();
  private final Semaphore room = new Semaphore(Route.LIMIT_WRITES_BEHIND);

  WriteBehind(SharedEngine engine, VolumeState state) {
    this.engine = engine;
    this.state = state;
  }

  /** Returns whether a worker has taken the write of this range. */
  boolean offer(long offset, long length, IORunnable work) {
    if (!room.tryAcquire()) {
      return false;
    }
    Write write = new Write(offset, length, new CompletableFuture<>());
    pending.add(write);
    boolean taken = state.workers().offer(() -> carryOut(write, work));
    if (!taken) {
      end(write);
    }
    return taken;
  }

  /** Waits for the writes to a range that have been answered so far. */
  public void await(long offset, long length) {
    if (!pending.isEmpty()) {
      for (Write write : pending) {
        if (write.offset() < offset + length && offset < write.offset() + write.length()) {
          write.done().join();
        }
      }
    }
  }

  private void carryOut(Write write, IORunnable work) {
    try {
      work.run();
    } catch (IOException counted) {
      ByteRanges lost = new ByteRanges();
      lost.add(write.offset(), write.offset() + write.length());
      engine.run(locked -> state.lostRanges().add(lost, true));
    } catch (RuntimeException | Error e) {
      // Before anyone who waits for the write goes on.
      throw state.failStop().because(e);
    } finally {
      end(write);
    }
  }

  private void end(Write write) {
    pending.remove(write);
    write.done().complete(null);
    room.release();
  }
}
