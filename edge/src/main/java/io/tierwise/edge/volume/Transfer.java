package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import io.tierwise.storage.engine.Plan;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One thread's means of carrying out plans on real devices: a plan and aligned buffers. */
final class Transfer {
  /** Longer requests are served in pieces of this many pages, which bounds every buffer. */
  static final int MOST_PAGES = 256;

  private static final int PAGE = Device.PAGE;
  private static final int COPY_PAGES = 64;

  final Plan plan = new Plan();
  private final TierDevices devices;
  private @Nullable ByteBuffer staging;
  private @Nullable ByteBuffer copying;

  Transfer(TierDevices devices) {
    this.devices = devices;
  }

  /** Room for a request whose own buffer cannot be used directly. */
  ByteBuffer staging() {
    if (staging == null) {
      staging = BlockDevice.alignedBuffer(MOST_PAGES * PAGE);
    }
    return staging.clear();
  }

  /** Copies the plan's moves, and returns how many pages that was. */
  int copyMoves() throws IOException {
    int copied = 0;
    for (int first = plan.requestPages(); first < plan.size(); first += COPY_PAGES) {
      if (copying == null) {
        copying = BlockDevice.alignedBuffer(COPY_PAGES * PAGE);
      }
      int end = Math.min(plan.size(), first + COPY_PAGES);
      steps(first, end, false, true, copying, -first * (long) PAGE);
      copied += steps(first, end, true, true, copying, -first * (long) PAGE);
    }
    return copied;
  }

  /**
   * Reads some of the request's pages from where they are. Step 0 is at {@code base} in the buffer.
   */
  void read(int first, int end, ByteBuffer pages, int base) throws IOException {
    steps(first, end, false, false, pages, base);
  }

  /**
   * Writes the request's pages to where they will be: all for a write, and for a read those that
   * move.
   */
  void write(ByteBuffer pages, int base) throws IOException {
    steps(0, plan.requestPages(), true, !plan.isWrite(), pages, base);
  }

  /** One I/O for each run of steps in neighbouring slots. */
  private int steps(
      int first, int limit, boolean write, boolean copiesOnly, ByteBuffer buffer, long base)
      throws IOException {
    int pages = 0;
    for (int step = first, end; step < limit; step = end) {
      end = step + 1;
      if (copiesOnly && !plan.copies(step)) {
        continue;
      }
      int tier = plan.tier(step, write);
      long slot = plan.slot(step, write);
      while (end < limit
          && plan.tier(end, write) == tier
          && plan.slot(end, write) == slot + end - step
          && (!copiesOnly || plan.copies(end))) {
        end++;
      }
      buffer.limit((int) (base + (long) end * PAGE)).position((int) (base + (long) step * PAGE));
      if (write) {
        devices.write(tier, slot, buffer);
      } else {
        devices.read(tier, slot, buffer);
      }
      pages += end - step;
    }
    return pages;
  }
}
