package io.tierwise.edge.serving;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.edge.format.WriteLog;
import io.tierwise.storage.engine.Route;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IORunnable;

/**
 * The writes that were answered while they still wait for a read of home; see {@link
 * Route#mayWriteBehind}. The {@link WriteLog} has their data, so a kill loses none. Like a disk's
 * write cache, this shows only when a device fails: such a write is then lost, and the next flush
 * says so. Any thread may call it.
 */
public final class WriteBehind {
  private record Write(long offset, long length, int slot, CompletableFuture<Void> done) {}

  private final SharedEngine engine;
  private final Committer committer;
  private final VolumeState state;
  private final WriteLog log;
  private final List<Write> pending = new CopyOnWriteArrayList<>();

  WriteBehind(SharedEngine engine, Committer committer, VolumeState state) {
    this.engine = engine;
    this.committer = committer;
    this.state = state;
    log = state.tierSet().manifests.writeLog;
  }

  /** Returns whether a worker has taken the write of this data. */
  boolean offer(long offset, ByteBuffer data, IORunnable work) {
    int slot = log.hold(offset, data);
    if (slot < 0) {
      return false;
    }
    Write write = new Write(offset, data.remaining(), slot, new CompletableFuture<>());
    pending.add(write);
    boolean taken = state.workers().offer(() -> carryOut(write, work));
    if (!taken) {
      log.release(slot);
      end(write);
    }
    return taken;
  }

  /** Does the writes that the log holds from an earlier process, on this thread. */
  void finishHeld(IOConsumer<WriteLog.Behind> writer) throws IOException {
    for (WriteLog.Behind held : log.held()) {
      carryOut(
          new Write(held.offset(), held.data().remaining(), held.slot(), new CompletableFuture<>()),
          () -> {
            state.tierSet().begin();
            writer.accept(held);
          });
    }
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

  /** After a halt the log keeps the write, and the next process does it. */
  private void carryOut(Write write, IORunnable work) {
    try {
      try {
        work.run();
      } catch (IOException counted) {
        lose(write);
      }
      log.release(write.slot());
    } catch (RuntimeException | Error e) {
      // Before anyone who waits for the write goes on.
      throw state.failStop().because(e);
    } finally {
      end(write);
    }
  }

  private void lose(Write write) {
    ByteRanges lost = new ByteRanges();
    lost.add(write.offset(), write.offset() + write.length());
    engine.run(locked -> state.lostRanges().add(lost, true));
    try {
      // Or a kill would turn the error into old data.
      committer.commit();
    } catch (IOException e) {
      state.errors().add(e);
    }
  }

  private void end(Write write) {
    pending.remove(write);
    write.done().complete(null);
  }
}
