package io.tierwise.edge.volume;

import io.tierwise.edge.volume.SharedEngine.Access;
import io.tierwise.storage.engine.Plan;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Serves clients' reads, writes and discards: plan under the lock, do the I/O outside it, commit.
 */
final class Requests {
  private static final int PAGE = Device.PAGE;
  private static final int DISCARD_PAGES = 1 << 14;

  /** A failure can close a tier, and the next can show a bad slot. */
  private static final int ATTEMPTS = 3;

  private final SharedEngine engine;
  private final TierDevices devices;
  private final Committer committer;
  private final Scratch scratch;
  private final Losses losses;
  private final Faults faults;

  /** There are never more than there were callers at once. */
  private final ArrayDeque<Transfer> idle = new ArrayDeque<>();

  Requests(
      SharedEngine engine,
      TierDevices devices,
      Committer committer,
      Scratch scratch,
      Losses losses,
      Faults faults) {
    this.engine = engine;
    this.devices = devices;
    this.committer = committer;
    this.scratch = scratch;
    this.losses = losses;
    this.faults = faults;
  }

  /** Leaves the buffer's position and limit as they were. */
  void serve(boolean write, long offset, ByteBuffer data) throws IOException {
    int position = data.position();
    int limit = data.limit();
    Transfer transfer = borrow();
    try {
      for (int at = position; at < limit; ) {
        long start = offset + at - position;
        int length = Math.min(limit - at, Transfer.MOST_PAGES * PAGE - (int) (start % PAGE));
        piece(transfer, write, start, data, at, length);
        at += length;
      }
    } finally {
      data.limit(limit).position(position);
      giveBack(transfer);
    }
  }

  /** Makes whole pages read as zeros without writing them; false if the slowest tier cannot. */
  boolean punch(long firstPage, long endPage) throws IOException {
    return devices.mayPunch() && discard(firstPage, endPage, true);
  }

  void zero(long offset, long length, boolean mayPunch) throws IOException {
    if (!mayPunch || !zeroByPunching(offset, length)) {
      writeZeros(offset, offset + length);
    }
  }

  /**
   * False, with nothing written, if the range has no whole page or the slowest tier cannot punch.
   */
  boolean zeroByPunching(long offset, long length) throws IOException {
    long firstPage = (offset + PAGE - 1) / PAGE;
    long endPage = (offset + length) / PAGE;
    if (firstPage >= endPage || !punch(firstPage, endPage)) {
      return false;
    }
    writeZeros(offset, firstPage * PAGE);
    writeZeros(endPage * PAGE, offset + length);
    return true;
  }

  /**
   * Drops pages from the faster tiers. Without {@code punch} they go back to whatever is at home.
   */
  boolean discard(long firstPage, long endPage, boolean punch) throws IOException {
    Transfer transfer = borrow();
    try {
      for (long page = firstPage; page < endPage; page += DISCARD_PAGES) {
        int pages = (int) Math.min(DISCARD_PAGES, endPage - page);
        makeRoomInLog();
        engine.plan(transfer.plan, Access.DISCARD, engine.nowNanos(), false, page, pages);
        try {
          if (punch && !devices.punchHome(page, pages)) {
            engine.cancel(transfer);
            return false;
          }
        } catch (IOException e) {
          transfer.distrustCleanPages(transfer.plan.size());
          engine.cancel(transfer);
          faults.add(e);
          if (devices.mayPunch()) {
            throw e;
          }
          return false;
        }
        engine.commitDiscard(transfer, page, pages);
      }
      return true;
    } finally {
      giveBack(transfer);
    }
  }

  private void piece(
      Transfer transfer, boolean write, long offset, ByteBuffer data, int at, int length)
      throws IOException {
    if (write) {
      makeRoomInLog();
    }
    int skip = (int) (offset % PAGE);
    if (skip == 0 && length % PAGE == 0 && data.isDirect() && data.alignmentOffset(at, PAGE) == 0) {
      persist(transfer, write, offset, length, data, at, null);
      return;
    }
    BufferPool pool = skip + length <= Scratch.SMALL_PAGES * PAGE ? scratch.small : scratch.large;
    ByteBuffer staging = pool.take();
    try {
      persist(transfer, write, offset, length, staging, 0, data.clear().slice(at, length));
      if (!write) {
        data.clear().put(at, staging.clear(), skip, length);
      }
    } finally {
      pool.giveBack(staging);
    }
  }

  /**
   * Tries again after a failure, since the fault may lie in where the policy wanted pages to go, or
   * in a place that they can leave.
   *
   * @param unaligned the client's bytes, if {@code pages} is not the client's own buffer
   */
  private void persist(
      Transfer transfer,
      boolean write,
      long offset,
      int length,
      ByteBuffer pages,
      int base,
      @Nullable ByteBuffer unaligned)
      throws IOException {
    int count = (int) ((offset % PAGE + length + PAGE - 1) / PAGE);
    for (int attempt = 1; ; attempt++) {
      boolean advised = attempt == 1 && devices.isBegun() && (write || !engine.isLogFull());
      engine.plan(
          transfer.plan,
          advised ? Access.ADVISED : Access.IN_PLACE,
          engine.nowNanos(),
          write,
          offset / PAGE,
          count);
      long evictedNanos;
      try {
        if (!write) {
          losses.checkRead(offset, length);
        }
        transfer.copyMoves();
        evictedNanos = engine.nowNanos();
        carryOut(transfer, (int) (offset % PAGE), length, pages, base, unaligned);
      } catch (Losses.Lost e) {
        engine.cancel(transfer);
        throw e;
      } catch (IOException e) {
        boolean hopeful =
            movesPages(transfer.plan)
                || devices.hasDoubts()
                || (write && (attempt == 1 || !transfer.troubled.isEmpty()));
        transfer.distrustCleanPages(write ? count : 0);
        engine.cancel(transfer);
        faults.add(e);
        committer.mend();
        if (attempt == ATTEMPTS || !hopeful) {
          throw e;
        }
        continue;
      }
      engine.commit(transfer, evictedNanos, offset, offset + length);
      return;
    }
  }

  private static void carryOut(
      Transfer transfer,
      int skip,
      int length,
      ByteBuffer pages,
      int base,
      @Nullable ByteBuffer unaligned)
      throws IOException {
    int count = transfer.plan.requestPages();
    if (!transfer.plan.isWrite()) {
      transfer.read(0, count, pages, base);
    } else if (unaligned != null) {
      // Pages go whole, so a write needs the rest of those that it covers in part.
      if (skip != 0) {
        transfer.read(0, 1, pages, 0);
      }
      if ((skip + length) % PAGE != 0 && (count > 1 || skip == 0)) {
        transfer.read(count - 1, count, pages, 0);
      }
      pages.clear().put(skip, unaligned, 0, length);
    }
    transfer.write(pages, base);
  }

  private void writeZeros(long from, long to) throws IOException {
    for (long at = from; at < to; at += Zeros.CHUNK_BYTES) {
      serve(true, at, Zeros.chunk(to - at));
    }
  }

  /** Bounds the log, and so what waits for a flush. */
  private void makeRoomInLog() throws IOException {
    if (engine.isLogFull()) {
      committer.commitIfLogFull();
    }
  }

  private static boolean movesPages(Plan plan) {
    return IntStream.range(0, plan.size())
        .anyMatch(step -> plan.tier(step, false) != plan.tier(step, true));
  }

  private synchronized Transfer borrow() {
    Transfer transfer = idle.pollLast();
    return transfer == null ? new Transfer(devices, scratch, faults) : transfer;
  }

  private synchronized void giveBack(Transfer transfer) {
    idle.addLast(transfer);
  }
}
