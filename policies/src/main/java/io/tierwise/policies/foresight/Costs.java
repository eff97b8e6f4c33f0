package io.tierwise.policies.foresight;

import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.List;
import java.util.stream.Stream;

/** What reads, writes and waiting cost on this host's devices, in nanoseconds. */
final class Costs {
  /** A wait of one slow read counts for so much more than its length, which holds p99 down. */
  private static final float TAIL = 0.3f;

  /** Keeps decaying shares out of slow subnormal numbers. */
  private static final float LEAST_SHARE = 1e-6f;

  /** After a lull of so many slow reads, waiting for more quiet changes nothing. */
  private static final float LONGEST_LOOK = 16;

  /** A sequential run of reads is taken to have ended after a lull of so many slow reads. */
  private static final float RUN_LULL = 8;

  private final Tiers tiers;
  private final List<DeviceSpec> specs;
  private final int home;

  /** What each page of a read from home takes, and of a read from the fastest tier. */
  final float transfer;

  final float fastTransfer;

  /** What each page of a write to the fastest tier takes. */
  final float fastWrite;

  /** What a read from home that follows the last I/O takes more than a fast one, pages apart. */
  final float overhead;

  private final float writeTransfer;
  private final float writeOverhead;
  private final float ratedSeek;
  private final float slowRead;
  private final float tailPerNano;
  private final Lulls anyDevice;
  private final Lulls[] devices;

  /** A workload may cover a small part of a disk, so its seeks are measured: their median. */
  private float seek;

  /** The share of a write-back's time that requests have lately been expected to wait. */
  private float exposure = 0.5f;

  private boolean afterRunRead;

  /** Where home's last I/O ended. */
  long head = Page.NONE;

  /** How often a run's next read from home has lately found the head elsewhere. */
  float interrupted = 0.5f;

  Costs(Tiers tiers) {
    this.tiers = tiers;
    specs = tiers.devices();
    home = tiers.home();
    transfer = (float) (tiers.readNanos(home, 2) - tiers.readNanos(home, 1));
    fastTransfer = (float) (tiers.readNanos(0, 2) - tiers.readNanos(0, 1));
    fastWrite = (float) (tiers.writeNanos(0, 2) - tiers.writeNanos(0, 1));
    writeTransfer = (float) (tiers.writeNanos(home, 2) - tiers.writeNanos(home, 1));
    ratedSeek = (float) (tiers.readNanos(home, 1) - tiers.sequentialReadNanos(home, 1));
    seek = ratedSeek;
    overhead =
        (float)
            Math.max(
                tiers.readNanos(home, 1) / 1000,
                tiers.sequentialReadNanos(home, 1)
                    - transfer
                    - tiers.readNanos(0, 1)
                    + fastTransfer);
    writeOverhead = Math.max(0, (float) tiers.writeNanos(home, 1) - writeTransfer - ratedSeek);
    slowRead = (float) tiers.readNanos(home, 1);
    tailPerNano = TAIL / slowRead;
    anyDevice = new Lulls(slowRead / 4);
    devices =
        Stream.generate(() -> new Lulls(slowRead / 4)).limit(tiers.count()).toArray(Lulls[]::new);
  }

  /**
   * Has a move that is not worth its wait yet judged again, once the host has been quiet longer.
   */
  void lookAgain(Moves moves) {
    long quietNanos = anyDevice.quietNanos(tiers.nowNanos());
    if ((float) quietNanos < LONGEST_LOOK * slowRead) {
      moves.askAgainIn((long) Math.max(slowRead / 4, (float) quietNanos));
    }
  }

  /** Whether a run of reads is under way, which would have to seek back after a write-back. */
  boolean wouldBreakRun() {
    return afterRunRead
        && seek > 0
        && (float) anyDevice.quietNanos(tiers.nowNanos()) < RUN_LULL * slowRead;
  }

  float seek() {
    return seek;
  }

  /** What the fastest tier saves on each page of a read. */
  float pageSaving() {
    return Math.max(0, transfer - fastTransfer);
  }

  /** What a page with these chances is expected to save by being on the fastest tier. */
  float readGain(float[] fate) {
    return Fate.readChance(fate) * pageSaving() + fate[Fate.LONE_READ] * (seek + overhead);
  }

  /** The time that each page of a write to home takes. */
  float write(long pages) {
    return writeTransfer + (seek + writeOverhead) / (float) pages;
  }

  /** The waiting that each page of a write-back of this length has lately caused. */
  float writeBack(long pages) {
    return exposure * write(pages);
  }

  /** What a fetch that starts now is expected to cost the next request. */
  float fetchWait(int pages, boolean follows) {
    if (overlaps(home)) {
      float turnNanos = queueNanos(home, false, pages) + (follows ? 0 : seek);
      return devices[home].waitNanos(tiers.nowNanos(), turnNanos, tailPerNano)
          + devices[0].waitNanos(tiers.nowNanos(), queueNanos(0, true, pages), tailPerNano);
    }
    double moveNanos =
        tiers.sequentialReadNanos(home, pages) + (follows ? 0 : seek) + tiers.writeNanos(0, pages);
    return anyDevice.waitNanos(tiers.nowNanos(), (float) moveNanos, tailPerNano);
  }

  /** The share of a write to this tier, started now, that the next request is expected to wait. */
  float exposure(int tier) {
    float moveNanos = tier == home ? write(1) : (float) tiers.writeNanos(tier, 1);
    float turnNanos =
        overlaps(tier) ? queueNanos(tier, true, 1) + (tier == home ? seek : 0) : moveNanos;
    return devices[tier].waitNanos(tiers.nowNanos(), turnNanos, 0) / moveNanos;
  }

  /** Whether home serves a fetch beside the read that it is for, in about the same time. */
  boolean fetchesBesideReads() {
    return overlaps(home) && seek + queueNanos(home, false, 1) < slowRead / 2;
  }

  /** Whether requests wait only for a move's turn in the tier's queue, and not for all of it. */
  private boolean overlaps(int tier) {
    return !specs.isEmpty() && specs.get(tier).overlapsMoves();
  }

  private float queueNanos(int tier, boolean write, int pages) {
    return (float) specs.get(tier).queueNanos(write, (long) pages * tiers.pageBytes());
  }

  /**
   * Notes a request that has just ended.
   *
   * @param tiersUsed a bit for each tier that it waited for
   * @param homeFrom the first page of its I/O at home, which ended at {@code homeTo}
   */
  void served(Request request, long latencyNanos, int tiersUsed, long homeFrom, long homeTo) {
    long nowNanos = tiers.nowNanos();
    boolean inRun = request.runPages() > request.pages();
    afterRunRead = inRun && !request.isWrite();
    int kind = (request.isWrite() ? 2 : 0) + (inRun ? 1 : 0);
    anyDevice.used(nowNanos - latencyNanos, nowNanos, kind);
    for (int left = tiersUsed; left != 0; left &= left - 1) {
      devices[Integer.numberOfTrailingZeros(left)].used(nowNanos - latencyNanos, nowNanos, kind);
    }
    if (homeTo > homeFrom) {
      if (homeFrom != head) {
        double taken =
            (double) latencyNanos - tiers.sequentialReadNanos(home, (int) (homeTo - homeFrom));
        seek = Math.max(ratedSeek / 16, Math.min(ratedSeek, seek * (taken > seek ? 1.01f : 0.98f)));
      }
      if (inRun && !request.isWrite()) {
        interrupted += (Math.max(LEAST_SHARE, Scale.flag(homeFrom != head)) - interrupted) / 16;
      }
      head = homeTo;
    }
  }

  void wroteBack(long endPage) {
    exposure += (Math.max(LEAST_SHARE, exposure(home)) - exposure) / 64;
    head = endPage;
  }
}
