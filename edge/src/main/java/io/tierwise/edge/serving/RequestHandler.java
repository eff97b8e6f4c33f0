package io.tierwise.edge.serving;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.StagingBuffers;
import io.tierwise.edge.serving.SharedEngine.Access;
import io.tierwise.storage.engine.Plan;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.stream.IntStream;

/**
 * Serves clients' reads and writes: it plans under the engine's lock, does the I/O without the
 * lock, and commits. Any thread may call it.
 */
public final class RequestHandler {
  /** Longer requests are served in pieces, which bounds every buffer. */
  public static final int PIECE_BYTES = StagingBuffers.LARGEST_BYTES;

  private static final int BLOCK = Device.PAGE;

  /** The first failure can close a tier to new pages, and the second can reveal a bad slot. */
  private static final int ATTEMPTS = 3;

  public final WriteBehind behind;

  private final SharedEngine engine;
  private final TierDevices devices;
  private final Committer committer;
  private final TransferPool transfers;
  private final ReadCompletion reads;
  private final VolumeState state;
  private final Runnable afterWorker;
  private final int partBytes;

  /** {@code afterWorker} runs whenever a worker has finished a request. */
  public RequestHandler(
      SharedEngine engine,
      TierDevices devices,
      Committer committer,
      TransferPool transfers,
      VolumeState state,
      Runnable afterWorker) {
    this.engine = engine;
    this.devices = devices;
    this.committer = committer;
    this.transfers = transfers;
    this.state = state;
    this.afterWorker = afterWorker;
    partBytes = devices.layout().parts().partBytes();
    behind = new WriteBehind(engine, committer, state);
    reads = new ReadCompletion(engine, transfers, state, afterWorker);
  }

  /** Does the writes that a killed daemon had answered and not yet done. */
  public void finishWritesBehind() throws IOException {
    behind.finishHeld(held -> serve(true, held.offset(), held.data()));
  }

  /** Leaves the buffer's position and limit as they were. */
  public void serve(boolean write, long offset, ByteBuffer data) throws IOException {
    int position = data.position();
    int limit = data.limit();
    behind.await(offset, limit - position);
    try {
      for (int at = position; at < limit; ) {
        long start = offset + at - position;
        int length =
            Math.min(limit - at, PIECE_BYTES - (int) (start % devices.layout().pageBytes()));
        servePiece(write, start, length, data, at);
        at += length;
      }
    } finally {
      data.limit(limit).position(position);
    }
  }

  private void servePiece(boolean write, long offset, int length, ByteBuffer data, int at)
      throws IOException {
    if (write) {
      committer.commitIfLogFull();
    }
    boolean advised = devices.isBegun() && (write || !engine.pending.isFull());
    Transfer transfer = plan(advised, write, offset, length);
    boolean partial = (offset | length) % partBytes != 0;
    if (!(write && partial && writeBehind(transfer, advised, offset, length, data, at))) {
      complete(transfer, advised, offset, length, data, at);
      if (write) {
        committer.commitUnlessLogged();
      }
    }
  }

  private Transfer plan(boolean advised, boolean write, long offset, int length) {
    Transfer transfer = transfers.borrow();
    engine.plan(
        transfer.plan,
        advised ? Access.ADVISED : Access.IN_PLACE,
        engine.nowNanos(),
        write,
        offset / BLOCK,
        (offset + length + BLOCK - 1) / BLOCK);
    return transfer;
  }

  /** Leaves a planned write to a worker, if it would wait for a read of a sound home. */
  private boolean writeBehind(
      Transfer transfer, boolean advised, long offset, int length, ByteBuffer data, int at) {
    route(transfer, offset, length);
    if (!transfer.route.mayWriteBehind() || devices.paused() != 0) {
      return false;
    }
    ByteBuffer copy = ByteBuffer.allocate(length).put(0, data.clear(), at, length);
    return behind.offer(
        offset,
        copy,
        () -> {
          complete(transfer, advised, offset, length, copy, 0);
          committer.commitUnlessLogged();
          afterWorker.run();
        });
  }

  /**
   * Carries out a planned piece. After a failure it tries again without the policy's advice,
   * because the fault may lie in a place that the request can avoid: where the policy wanted pages
   * to go, a gap at home that was only read across, or a slot that a page can leave.
   */
  private void complete(
      Transfer planned, boolean wasAdvised, long offset, int length, ByteBuffer data, int at)
      throws IOException {
    boolean write = planned.plan.isWrite();
    for (int attempt = 1; ; attempt++) {
      boolean advised = attempt == 1 && wasAdvised;
      Transfer transfer = attempt == 1 ? planned : plan(false, write, offset, length);
      try {
        if (!write) {
          state.lostRanges().checkRead(offset, length);
        }
        execute(transfer, offset, length, data, at);
        return;
      } catch (LostRanges.Lost e) {
        engine.cancel(transfer);
        transfers.giveBack(transfer);
        throw e;
      } catch (IOException e) {
        boolean retry =
            (advised && mayHaveDetoured(transfer.plan))
                || devices.hasDoubts()
                || (write
                    && (attempt == 1
                        || movesPages(transfer.plan)
                        || !transfer.failedSteps.isEmpty()));
        transfer.distrustCleanPages(write ? transfer.plan.requestPages() : 0);
        transfers.giveBackFailed(transfer, e);
        committer.repair();
        if (attempt == ATTEMPTS || !retry) {
          throw e;
        }
      }
    }
  }

  /**
   * Does the I/O of a planned request. Unless it throws, the plan is ended and the transfer given
   * back, now or by a worker.
   */
  private void execute(Transfer transfer, long offset, int length, ByteBuffer data, int at)
      throws IOException {
    transfer.copyMoves(true);
    long evictedNanos = engine.nowNanos();
    route(transfer, offset, length);
    if (transfer.route.blocks() * BLOCK == length
        && data.isDirect()
        && data.alignmentOffset(at, BLOCK) == 0) {
      executeDirect(transfer, offset, length, data, at, evictedNanos);
    } else {
      executeStaged(transfer, offset, length, data, at, evictedNanos);
    }
  }

  /** The devices use the client's buffer, which is aligned and covers exactly the routed blocks. */
  private void executeDirect(
      Transfer transfer, long offset, int length, ByteBuffer data, int at, long evictedNanos)
      throws IOException {
    transfer.read(data, at);
    if (transfer.plan.isWrite()) {
      transfer.write(data, at);
      commitWrite(transfer, offset, length, evictedNanos);
    } else {
      reads.finishDirect(transfer, data, at, length, evictedNanos);
    }
  }

  /** The devices use a staging buffer, and the client's bytes are copied into or out of it. */
  private void executeStaged(
      Transfer transfer, long offset, int length, ByteBuffer data, int at, long evictedNanos)
      throws IOException {
    int bytesBefore = (int) (offset - transfer.route.block(0) * BLOCK);
    ByteBuffer staging = state.buffers().take(transfer.route.blocks() * BLOCK);
    boolean handedOver = false;
    try {
      transfer.read(staging, 0);
      if (transfer.plan.isWrite()) {
        staging.clear().put(bytesBefore, data.clear(), at, length);
        transfer.write(staging, 0);
        commitWrite(transfer, offset, length, evictedNanos);
      } else {
        data.clear().put(at, staging.clear(), bytesBefore, length);
        handedOver = reads.finishStaged(transfer, staging, evictedNanos);
      }
    } finally {
      state.buffers().giveBack(handedOver ? null : staging);
    }
  }

  private static void route(Transfer transfer, long offset, int length) {
    transfer.route.request(transfer.plan, offset % BLOCK != 0, (offset + length) % BLOCK != 0);
  }

  private void commitWrite(Transfer transfer, long offset, int length, long evictedNanos) {
    engine.commit(transfer, evictedNanos, engine.nowNanos(), offset, offset + length);
    transfers.giveBack(transfer);
  }

  /** Whether a read may have touched more of the devices than its own blocks where they are. */
  private boolean mayHaveDetoured(Plan plan) {
    return movesPages(plan)
        || IntStream.range(0, plan.size())
            .anyMatch(step -> plan.tier(step, false) != devices.home());
  }

  private static boolean movesPages(Plan plan) {
    return IntStream.range(0, plan.size())
        .anyMatch(step -> plan.tier(step, false) != plan.tier(step, true));
  }
}
