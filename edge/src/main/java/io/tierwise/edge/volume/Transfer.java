package io.tierwise.edge.volume;

import io.tierwise.storage.engine.Plan;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;

/**
 * One thread's means of carrying out plans on real devices. A clean page whose slot is stale or
 * cannot be read is taken from home.
 */
final class Transfer {
  /** Longer requests are served in pieces of this many pages, which bounds every buffer. */
  static final int MOST_PAGES = 256;

  private static final int PAGE = Device.PAGE;

  final Plan plan = new Plan();

  /** The steps whose pages cannot be read from their slots or written home, for the plan's end. */
  final IntArrayList troubled = new IntArrayList();

  private final TierDevices devices;
  private final Scratch scratch;
  private final Faults faults;
  private final BitSet fromHome = new BitSet();

  Transfer(TierDevices devices, Scratch scratch, Faults faults) {
    this.devices = devices;
    this.scratch = scratch;
    this.faults = faults;
  }

  /** Copies the plan's moves or cleanings, and returns how many pages that was. */
  int copyMoves() throws IOException {
    int copied = 0;
    for (int step = plan.requestPages(); step < plan.size(); step++) {
      copied += isCopied(step) ? 1 : 0;
    }
    if (copied > 0) {
      ByteBuffer buffer = scratch.copies.take();
      try {
        for (int first = plan.requestPages(); first < plan.size(); first += Scratch.COPY_PAGES) {
          int end = Math.min(plan.size(), first + Scratch.COPY_PAGES);
          read(first, end, true, buffer, -first * PAGE);
          write(first, end, true, buffer, -first * PAGE);
        }
      } finally {
        scratch.copies.giveBack(buffer);
      }
    }
    return copied;
  }

  /** Brings the stale slots of a plan of at most {@link Scratch#COPY_PAGES} up to date. */
  int refresh() throws IOException {
    fromHome.clear();
    for (int step = 0; step < plan.size(); step++) {
      fromHome.set(step, devices.get(plan.tier(step, false)).isStale(plan.slot(step, false)));
    }
    ByteBuffer buffer = scratch.copies.take();
    try {
      readHome(buffer, 0);
    } finally {
      scratch.copies.giveBack(buffer);
    }
    return fromHome.cardinality();
  }

  /** Reads some of the request's pages. Step 0 is at {@code base} in the buffer. */
  void read(int first, int end, ByteBuffer pages, int base) throws IOException {
    read(first, end, false, pages, base);
  }

  /**
   * Writes the request's pages to where they will be: all for a write, and for a read those that
   * move.
   */
  void write(ByteBuffer pages, int base) throws IOException {
    for (int step = 0; plan.isWrite() && step < plan.requestPages(); step++) {
      TierDevice device = devices.get(plan.tier(step, true));
      if (device.isBad(plan.slot(step, true))) {
        troubled.add(step);
        throw new IOException(device.name() + ": a page lies on a block that cannot be read");
      }
    }
    write(0, plan.requestPages(), !plan.isWrite(), pages, base);
  }

  /** Says that the plan may have changed one copy of its clean pages and not the other. */
  void distrustCleanPages(int steps) {
    for (int step = 0; step < steps; step++) {
      if (!plan.wasDirty(step)) {
        devices.get(plan.tier(step, false)).markStale(plan.slot(step, false), 1);
      }
    }
  }

  private void read(int first, int limit, boolean copiesOnly, ByteBuffer buffer, int base)
      throws IOException {
    fromHome.clear();
    IOException failure = null;
    for (int step = first, end; step < limit; step = end) {
      end = step + 1;
      if (copiesOnly && !isCopied(step)) {
        continue;
      } else if (needsHome(step)) {
        fromHome.set(step);
        continue;
      }
      while (end < limit
          && follows(end, false)
          && (!copiesOnly || isCopied(end))
          && !needsHome(end)) {
        end++;
      }
      TierDevice device = devices.get(plan.tier(step, false));
      try {
        device.load(plan.slot(step, false), span(buffer, base, step, end));
      } catch (IOException e) {
        if (plan.tier(step, false) == devices.home() || device.unflushed().hasDoubts()) {
          throw e;
        }
        faults.add(e);
        failure = readOneByOne(device, step, end, buffer, base) ? failure : e;
      }
    }
    if (failure != null) {
      throw failure;
    }
    readHome(buffer, base);
  }

  /** Finds the bad slots of a run. Returns whether every page can be had, here or from home. */
  private boolean readOneByOne(TierDevice device, int first, int end, ByteBuffer buffer, int base)
      throws IOException {
    boolean whole = true;
    boolean answers = device.answers();
    for (int step = first; step < end; step++) {
      long slot = plan.slot(step, false);
      if (answers) {
        try {
          device.load(slot, span(buffer, base, step, step + 1));
          continue;
        } catch (IOException e) {
          if (device.unflushed().hasDoubts()) {
            throw e;
          }
        }
        answers = device.answers();
      }
      if (answers) {
        device.markBad(slot);
        troubled.add(step);
      }
      fromHome.set(step, !plan.wasDirty(step));
      whole &= !plan.wasDirty(step);
    }
    return whole;
  }

  /** Reads the steps of {@link #fromHome}, and refills the stale slots that they stay in. */
  private void readHome(ByteBuffer buffer, int base) throws IOException {
    for (int step = fromHome.nextSetBit(0), end; step >= 0; step = fromHome.nextSetBit(end)) {
      end = step + 1;
      while (fromHome.get(end) && plan.page(end) == plan.page(end - 1) + 1) {
        end++;
      }
      devices.get(devices.home()).load(plan.page(step), span(buffer, base, step, end));
    }
    for (int step = fromHome.nextSetBit(0), end; step >= 0; step = fromHome.nextSetBit(end)) {
      end = step + 1;
      if (mayRefill(step)) {
        while (fromHome.get(end) && follows(end, false) && mayRefill(end)) {
          end++;
        }
        try {
          devices.write(
              plan.tier(step, false), plan.slot(step, false), span(buffer, base, step, end));
        } catch (IOException staysStale) {
          faults.add(staysStale);
        }
      }
    }
  }

  private boolean mayRefill(int step) {
    TierDevice device = devices.get(plan.tier(step, false));
    return devices.isBegun()
        && !plan.isWrite()
        && plan.tier(step, false) == plan.tier(step, true)
        && !device.backoff.isPaused()
        && !device.isBad(plan.slot(step, false));
  }

  /** One I/O for each run of steps in neighbouring slots, and then each run that goes home too. */
  private void write(int first, int limit, boolean copiesOnly, ByteBuffer buffer, int base)
      throws IOException {
    for (int step = first, end; step < limit; step = end) {
      end = step + 1;
      if (!copiesOnly || plan.copies(step)) {
        while (end < limit && follows(end, true) && (!copiesOnly || plan.copies(end))) {
          end++;
        }
        writeRun(plan.tier(step, true), plan.slot(step, true), step, end, buffer, base);
      }
    }
    for (int step = first, end; plan.mirrors() && step < limit; step = end) {
      end = step + 1;
      if (plan.mirrors(step)) {
        end = plan.mirrorEnd(step, limit);
        writeRun(devices.home(), plan.page(step), step, end, buffer, base);
      }
    }
  }

  private void writeRun(int tier, long slot, int first, int end, ByteBuffer buffer, int base)
      throws IOException {
    try {
      devices.write(tier, slot, span(buffer, base, first, end));
    } catch (IOException e) {
      if (tier == devices.home()
          && plan.requestPages() == 0
          && end - first > 1
          && !(e instanceof NoSpace)
          && devices.get(tier).answers()) {
        findUnwritable(first, end, buffer, base);
      }
      throw e;
    }
  }

  /** A bad block at home must not hold up its neighbours. If all fail, it is the device. */
  private void findUnwritable(int first, int end, ByteBuffer buffer, int base) {
    int before = troubled.size();
    for (int step = first; step < end; step++) {
      try {
        devices.write(devices.home(), plan.page(step), span(buffer, base, step, step + 1));
      } catch (IOException e) {
        troubled.add(step);
      }
    }
    if (troubled.size() - before == end - first) {
      troubled.size(before);
    } else {
      devices.get(devices.home()).backoff.reset();
    }
  }

  private boolean needsHome(int step) {
    TierDevice device = devices.get(plan.tier(step, false));
    return plan.tier(step, false) != devices.home()
        && !plan.wasDirty(step)
        && (device.isStale(plan.slot(step, false)) || device.backoff.isPaused());
  }

  private boolean isCopied(int step) {
    return plan.copies(step) || plan.mirrors(step);
  }

  /** Whether a step's slot, before or after, is next to that of the step before. */
  private boolean follows(int step, boolean after) {
    return plan.tier(step, after) == plan.tier(step - 1, after)
        && plan.slot(step, after) == plan.slot(step - 1, after) + 1;
  }

  private static ByteBuffer span(ByteBuffer buffer, int base, int first, int end) {
    return buffer.limit(base + end * PAGE).position(base + first * PAGE);
  }
}
