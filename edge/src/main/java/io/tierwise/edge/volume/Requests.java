package io.tierwise.edge.volume;

import io.tierwise.edge.volume.SharedEngine.Access;
import io.tierwise.storage.engine.Plan;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.stream.IntStream;

/**
 * Serves clients' reads, writes and discards: plan under the lock, do the I/O outside it, commit.
 */
final class Requests {
  private static final int PAGE = Device.PAGE;
  private static final int DISCARD_PAGES = 1 << 14;
  private static final int MOST_IDLE_TRANSFERS = 64;

  private final SharedEngine engine;
  private final TierDevices devices;
  private final Faults faults;
  private final ArrayDeque<Transfer> idle = new ArrayDeque<>();

  Requests(SharedEngine engine, TierDevices devices, Faults faults) {
    this.engine = engine;
    this.devices = devices;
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
    return discard(firstPage, endPage, true);
  }

  /**
   * Drops pages from the faster tiers. Without {@code punch} they go back to whatever is at home.
   */
  boolean discard(long firstPage, long endPage, boolean punch) throws IOException {
    Transfer transfer = borrow();
    try {
      for (long page = firstPage; page < endPage; page += DISCARD_PAGES) {
        int pages = (int) Math.min(DISCARD_PAGES, endPage - page);
        engine.plan(transfer.plan, Access.DISCARD, engine.nowNanos(), false, page, pages);
        boolean punched = false;
        try {
          punched = !punch || devices.punchHome(page, pages);
        } finally {
          end(transfer.plan, punched, 0);
        }
        if (!punched) {
          return false;
        }
      }
      return true;
    } finally {
      giveBack(transfer);
    }
  }

  private void piece(
      Transfer transfer, boolean write, long offset, ByteBuffer data, int at, int length)
      throws IOException {
    try {
      attempt(transfer, Access.ADVISED, write, offset, data, at, length);
    } catch (IOException e) {
      faults.add(e);
      if (!movesPages(transfer.plan)) {
        throw e;
      }
      // The fault may lie in where the policy wanted pages to go, not in where they are.
      attempt(transfer, Access.IN_PLACE, write, offset, data, at, length);
    }
  }

  private void attempt(
      Transfer transfer,
      Access access,
      boolean write,
      long offset,
      ByteBuffer data,
      int at,
      int length)
      throws IOException {
    int skip = (int) (offset % PAGE);
    int pages = (skip + length + PAGE - 1) / PAGE;
    boolean direct =
        skip == 0 && length % PAGE == 0 && data.isDirect() && data.alignmentOffset(at, PAGE) == 0;
    ByteBuffer buffer = direct ? data : transfer.staging();
    int base = direct ? at : 0;
    engine.plan(transfer.plan, access, engine.nowNanos(), write, offset / PAGE, pages);
    long evictedNanos = 0;
    boolean done = false;
    try {
      transfer.copyMoves();
      evictedNanos = engine.nowNanos();
      if (!write) {
        transfer.read(0, pages, buffer, base);
      } else if (!direct) {
        readEdges(transfer, buffer, skip, length, pages);
        buffer.clear().put(skip, data, at, length);
      }
      transfer.write(buffer, base);
      done = true;
    } finally {
      end(transfer.plan, done, evictedNanos);
      data.limit(data.capacity());
    }
    if (!write && !direct) {
      data.put(at, buffer.clear(), skip, length);
    }
  }

  /** Pages go whole, so a write needs the rest of those that it covers in part. */
  private static void readEdges(
      Transfer transfer, ByteBuffer buffer, int skip, int length, int pages) throws IOException {
    if (skip != 0) {
      transfer.read(0, 1, buffer, 0);
    }
    if ((skip + length) % PAGE != 0 && (pages > 1 || skip == 0)) {
      transfer.read(pages - 1, pages, buffer, 0);
    }
  }

  private void end(Plan plan, boolean done, long evictedNanos) {
    if (done) {
      engine.commit(plan, evictedNanos);
    } else {
      engine.abort(plan);
    }
  }

  private static boolean movesPages(Plan plan) {
    return IntStream.range(0, plan.size())
        .anyMatch(step -> plan.tier(step, false) != plan.tier(step, true));
  }

  private synchronized Transfer borrow() {
    Transfer transfer = idle.pollLast();
    return transfer == null ? new Transfer(devices) : transfer;
  }

  private synchronized void giveBack(Transfer transfer) {
    if (idle.size() < MOST_IDLE_TRANSFERS) {
      idle.addLast(transfer);
    }
  }
}
