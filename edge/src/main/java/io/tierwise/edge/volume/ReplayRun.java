package io.tierwise.edge.volume;

import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.DaemonThreads;
import io.tierwise.edge.serving.RequestHandler;
import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.sim.Arrivals;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.Op;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One replay on a scratch volume, in real time. An operation that overlaps the next in the trace
 * gets a thread of its own. Any other runs on the caller's, since waking one would add to the think
 * time.
 */
final class ReplayRun implements StorageHost {
  /** Idle gaps are cut to this, which is enough for any mover. Quiet traces would take days. */
  private static final long LONGEST_GAP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private static final int CHUNK_BYTES = RequestHandler.PIECE_BYTES;

  /** A sleep ends about this much too late, so the last of each wait is spent spinning. */
  private static final long OVERSLEEP_NANOS = 60_000;

  private record Operation(
      long stampNanos, Op op, long offset, int bytes, long serviceNanos, Replies replies) {}

  private record Reply(
      int ticket, Operation to, long latencyNanos, long endNanos, @Nullable Exception failure) {}

  private final Volume volume;
  private final boolean concurrent;
  private final ByteBuffer noise;
  private final Arrivals arrivals;
  private final long originNanos = System.nanoTime();
  private final long failuresBefore;
  private final BlockingQueue<Reply> ended = new ArrayBlockingQueue<>(Arrivals.LIMIT_OUTSTANDING);

  /** {@link Arrivals} bounds their number. */
  private final ExecutorService threads =
      Executors.newCachedThreadPool(work -> DaemonThreads.create("tierwise-replay", work));

  /** Each thread's buffer for reads, as large as its largest so far. */
  private final ThreadLocal<ByteBuffer> readBuffers =
      ThreadLocal.withInitial(() -> BlockDevice.alignedBuffer(1));

  /** The last operation, which is issued once it is known whether the next overlaps it. */
  private @Nullable Operation held;

  ReplayRun(Volume volume, Timing timing, ByteBuffer noise) {
    this.volume = volume;
    this.noise = noise;
    concurrent = timing == Timing.CONCURRENT;
    arrivals = new Arrivals(timing, LONGEST_GAP_NANOS, this::takeReply);
    failuresBefore = volume.status().policyFailures();
  }

  @Override
  public void submit(TraceReader next, Replies replies) {
    if (next.size() > 0 || next.op() == Op.FLUSH) {
      issueHeld(next.timeNanos());
      held =
          new Operation(
              next.timeNanos(),
              next.op(),
              next.offset(),
              next.size(),
              next.serviceNanos(),
              replies);
    }
  }

  @Override
  public void awaitReplies() {
    issueHeld(Long.MAX_VALUE);
    arrivals.awaitReplies();
  }

  @Override
  public long elapsedNanos() {
    return arrivals.lastReplyNanos();
  }

  @Override
  public Counters takeCounters() {
    return volume.takeCounters();
  }

  @Override
  public List<Long> takeBytesRead() {
    return volume.takeBytesRead();
  }

  @Override
  public void close() {
    threads.shutdown();
    if (volume.status().policyFailures() > failuresBefore) {
      throw new IllegalStateException(
          "the policy threw during the replay, so the figures would be another's");
    }
  }

  private void issueHeld(long nextStampNanos) {
    Operation operation = held;
    if (operation == null) {
      return;
    }
    held = null;
    int ticket = arrivals.next(operation.stampNanos(), operation.serviceNanos());
    long dueNanos = originNanos + arrivals.arrivalNanos();
    for (long left; (left = dueNanos - System.nanoTime()) > 0; Thread.onSpinWait()) {
      LockSupport.parkNanos(left - OVERSLEEP_NANOS);
    }
    if (concurrent
        && operation.serviceNanos() > 0
        && nextStampNanos < operation.stampNanos() + operation.serviceNanos()) {
      threads.execute(() -> ended.add(carryOut(ticket, operation)));
    } else {
      ended.add(carryOut(ticket, operation));
    }
  }

  private void takeReply() {
    Reply reply;
    try {
      reply = ended.take();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UncheckedIOException(new InterruptedIOException("the replay was interrupted"));
    }
    arrivals.replied(reply.ticket(), reply.endNanos() - originNanos);
    if (reply.failure() instanceof IOException failure) {
      throw new UncheckedIOException(failure.getMessage(), failure);
    } else if (reply.failure() instanceof RuntimeException failure) {
      throw failure;
    }
    reply.to().replies().replied(reply.to().op(), reply.latencyNanos());
  }

  private Reply carryOut(int ticket, Operation operation) {
    Op op = operation.op();
    long offset = operation.offset();
    int bytes = operation.bytes();
    ByteBuffer buffer =
        op == Op.READ ? readBuffer(Math.min(CHUNK_BYTES, bytes)) : noise.duplicate();
    Exception failure = null;
    long startNanos = System.nanoTime();
    try {
      switch (op) {
        case FLUSH -> volume.flush();
        case DISCARD -> discard(offset, bytes);
        default -> transfer(op == Op.WRITE, offset, bytes, buffer);
      }
    } catch (IOException | RuntimeException e) {
      failure = e;
    }
    long endNanos = System.nanoTime();
    return new Reply(ticket, operation, endNanos - startNanos, endNanos, failure);
  }

  /** A traced device may be larger than the part of it that the trace reads and writes. */
  private void discard(long offset, int bytes) throws IOException {
    if (offset < volume.sizeBytes()) {
      volume.trim(offset, Math.min(bytes, volume.sizeBytes() - offset));
    }
  }

  private void transfer(boolean write, long offset, int bytes, ByteBuffer buffer)
      throws IOException {
    for (int done = 0; done < bytes; done += CHUNK_BYTES) {
      buffer.clear().limit(Math.min(CHUNK_BYTES, bytes - done));
      if (write) {
        volume.write(offset + done, buffer);
      } else {
        volume.read(offset + done, buffer);
      }
    }
  }

  private ByteBuffer readBuffer(int bytes) {
    if (readBuffers.get().capacity() < bytes) {
      readBuffers.set(BlockDevice.alignedBuffer(Math.min(CHUNK_BYTES, 2 * bytes)));
    }
    return readBuffers.get();
  }
}
