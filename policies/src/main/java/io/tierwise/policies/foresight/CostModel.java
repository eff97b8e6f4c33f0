package io.tierwise.policies.foresight;

import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.Arrays;
import java.util.List;

/**
 * What reads, writes and waiting cost on this host's devices, in nanoseconds. A slow read is a read
 * of one page from a random place at home.
 */
final class CostModel {

  /** Keeps decaying shares out of subnormal numbers, which are slow. */
  private static final float MIN_SHARE = 1e-6f;

  /** After this many slow reads of idle time, waiting longer no longer changes any decision. */
  private static final float MAX_RETRY_IDLE = 16;

  /** A sequential run of reads is taken to have ended after this many slow reads of idle time. */
  private static final float RUN_TIMEOUT = 8;

  private static final int USUAL_WRITE_BACK_BYTES = 4 << 20;
  private static final int FLUSH_MEMORY_WRITES = 64;

  /** What each further page adds to a read from home. */
  final float homeTransfer;

  /** What each further page adds to a write to the fastest tier. */
  private final float fastWrite;

  /** How much longer a read takes at home than on the fastest tier, without seek and transfer. */
  final float readOverhead;

  /** The weights that this host's decisions give these costs. */
  final Parameters parameters;

  /** 4 MiB, but at most a 16th of the fastest tier. */
  private final int usualWriteBackPages;

  private final Tiers tiers;
  private final List<DeviceSpec> specs;
  private final int home;
  private final float fastTransfer;
  private final float writeTransfer;
  private final float writeOverhead;
  private final float ratedSeek;
  private final float slowRead;

  private final WaitEstimator host;
  private final WaitEstimator[] devices;

  /**
   * A workload may cover a small part of a disk, so its seeks are measured. Each longer one raises
   * this by 1% and each shorter one lowers it by 2%, so it settles where a third are shorter.
   */
  private float seek;

  /** A moving average of {@link #waitShare} at home, taken at each write-back. */
  private float writeBackWaitShare = 0.5f;

  private float interruptedShare = 0.5f;
  private boolean afterRunRead;

  /** A moving average of the flushes that clients ask for after each write. */
  private float flushesPerWrite;

  /** The page after home's last I/O, from which a disk goes on without a seek. */
  private long head = Page.NONE;

  CostModel(Tiers tiers, Parameters parameters) {
    this.parameters = parameters;
    this.tiers = tiers;
    specs = tiers.devices();
    home = tiers.home();
    homeTransfer = (float) (tiers.readNanos(home, 2) - tiers.readNanos(home, 1));
    fastTransfer = (float) (tiers.readNanos(0, 2) - tiers.readNanos(0, 1));
    fastWrite = (float) (tiers.writeNanos(0, 2) - tiers.writeNanos(0, 1));
    writeTransfer = (float) (tiers.writeNanos(home, 2) - tiers.writeNanos(home, 1));
    ratedSeek = (float) (tiers.readNanos(home, 1) - tiers.sequentialReadNanos(home, 1));
    seek = ratedSeek;
    double extraOverhead =
        tiers.sequentialReadNanos(home, 1) - homeTransfer - tiers.readNanos(0, 1) + fastTransfer;
    readOverhead = (float) Math.max(tiers.readNanos(home, 1) / 1000, extraOverhead);
    writeOverhead = Math.max(0, (float) tiers.writeNanos(home, 1) - writeTransfer - ratedSeek);
    slowRead = (float) tiers.readNanos(home, 1);
    usualWriteBackPages =
        Math.max(1, Math.min(USUAL_WRITE_BACK_BYTES / tiers.pageBytes(), tiers.capacity(0) / 16));
    host = new WaitEstimator(slowRead / 4);
    devices = new WaitEstimator[tiers.count()];
    Arrays.setAll(devices, tier -> new WaitEstimator(slowRead / 4));
  }

  /** Has deferred moves reconsidered once the host has been idle for twice as long. */
  void retryLater(Moves moves) {
    float idleNanos = (float) host.idleNanos(tiers.nowNanos());
    if (idleNanos < MAX_RETRY_IDLE * slowRead) {
      moves.askAgainIn((long) Math.max(slowRead / 4, idleNanos));
    }
  }

  /** Whether a run of reads is under way, which would have to seek back after a write-back. */
  boolean wouldInterruptRun() {
    return afterRunRead
        && seek > 0
        && (float) host.idleNanos(tiers.nowNanos()) < RUN_TIMEOUT * slowRead;
  }

  int maxWriteBackPages() {
    return Math.max(
        1, (int) (parameters.get(Parameter.WRITE_BACK_LENGTH) * (float) usualWriteBackPages));
  }

  /** Whether the request's sequential run is so long that home serves it well. */
  boolean isLongRun(Request request) {
    return (float) request.runPages()
        > parameters.get(Parameter.ADMIT_LONG_RUN) * (float) usualWriteBackPages;
  }

  /** What it costs in wear to write a page to the fastest tier. */
  float wear() {
    return parameters.get(Parameter.ADMIT_WEAR_WEIGHT) * fastWrite;
  }

  float seek() {
    return seek;
  }

  /** The share of a run's recent reads from home that found the head elsewhere. */
  float interruptedShare() {
    return interruptedShare;
  }

  /** Whether an I/O at home that starts at this page needs no seek. */
  boolean isAtHead(long page) {
    return page == head;
  }

  /** The transfer time that the fastest tier saves on each page of a read. */
  float transferSaving() {
    return Math.max(0, homeTransfer - fastTransfer);
  }

  /** What the fastest tier is expected to save on a page, given each {@link NextUse}'s chance. */
  float readSaving(float[] probabilities) {
    return NextUse.readProbability(probabilities) * transferSaving()
        + probabilities[NextUse.LONE_READ] * (seek + readOverhead);
  }

  /** The time for each page of a write to home that has this length. */
  float homeWrite(long pages) {
    return writeTransfer + (seek + writeOverhead) / (float) pages;
  }

  /** What a client's write of this length adds to its flushes by going home, for each page. */
  float homeFlush(long pages) {
    return Math.min(1, flushesPerWrite) * (float) tiers.flushNanos(home) / (float) pages;
  }

  void flushed() {
    flushesPerWrite += 1f / FLUSH_MEMORY_WRITES;
  }

  /** The part of {@link #homeWrite} that requests have lately waited for in a write-back. */
  float writeBackWait(long pages) {
    return writeBackWaitShare * homeWrite(pages);
  }

  /** How long the next request is expected to wait for a prefetch that starts now. */
  float prefetchWait(int pages, boolean sequential) {
    long nowNanos = tiers.nowNanos();
    float seekNanos = sequential ? 0 : seek;
    float tailPerNano = parameters.get(Parameter.PREFETCH_TAIL_WEIGHT) / slowRead;
    if (overlaps(home)) {
      float homeNanos = queueNanos(home, false, pages) + seekNanos;
      return devices[home].waitNanos(nowNanos, homeNanos, tailPerNano)
          + devices[0].waitNanos(nowNanos, queueNanos(0, true, pages), tailPerNano);
    }
    double moveNanos =
        tiers.sequentialReadNanos(home, pages) + seekNanos + tiers.writeNanos(0, pages);
    return host.waitNanos(nowNanos, (float) moveNanos, tailPerNano);
  }

  /** The share of a write to this tier, started now, that the next request is expected to wait. */
  float waitShare(int tier) {
    float moveNanos = tier == home ? homeWrite(1) : (float) tiers.writeNanos(tier, 1);
    float blockingNanos =
        overlaps(tier) ? queueNanos(tier, true, 1) + (tier == home ? seek : 0) : moveNanos;
    return devices[tier].waitNanos(tiers.nowNanos(), blockingNanos, 0) / moveNanos;
  }

  /** Whether home can serve a prefetch in parallel with the read that causes it. */
  boolean prefetchesBesideReads() {
    return overlaps(home) && seek + queueNanos(home, false, 1) < slowRead / 2;
  }

  /**
   * Records a request that has just ended.
   *
   * @param tiersUsed a bit for each tier that it waited for
   * @param homeFrom the first page of its I/O at home
   * @param homeTo the page after that I/O, or {@code homeFrom} if it had none
   */
  void served(Request request, long latencyNanos, int tiersUsed, long homeFrom, long homeTo) {
    long endNanos = tiers.nowNanos();
    long startNanos = endNanos - latencyNanos;
    boolean inRun = request.runPages() > request.pages();
    afterRunRead = inRun && !request.isWrite();
    if (request.isWrite()) {
      flushesPerWrite += (MIN_SHARE - flushesPerWrite) / FLUSH_MEMORY_WRITES;
    }
    host.busy(startNanos, endNanos, request.isWrite(), inRun);
    for (int left = tiersUsed; left != 0; left &= left - 1) {
      int tier = Integer.numberOfTrailingZeros(left);
      devices[tier].busy(startNanos, endNanos, request.isWrite(), inRun);
    }
    if (homeTo > homeFrom) {
      if (homeFrom != head) {
        int pages = (int) (homeTo - homeFrom);
        double measured = (double) latencyNanos - tiers.sequentialReadNanos(home, pages);
        float nudged = seek * (measured > seek ? 1.01f : 0.98f);
        seek = Math.max(ratedSeek / 16, Math.min(ratedSeek, nudged));
      }
      if (afterRunRead) {
        interruptedShare += ((homeFrom != head ? 1 : MIN_SHARE) - interruptedShare) / 16;
      }
      head = homeTo;
    }
  }

  /** Records a prefetch that ends before this page. */
  void prefetched(long endPage) {
    head = endPage;
  }

  /** Records a write-back that ends before this page. */
  void wroteBack(long endPage) {
    writeBackWaitShare += (Math.max(MIN_SHARE, waitShare(home)) - writeBackWaitShare) / 64;
    head = endPage;
  }

  /** Whether requests wait only for a move's turn in the tier's queue, and not for all of it. */
  private boolean overlaps(int tier) {
    return !specs.isEmpty() && specs.get(tier).overlapsMoves();
  }

  private float queueNanos(int tier, boolean write, int pages) {
    return (float) specs.get(tier).queueNanos(write, (long) pages * tiers.pageBytes());
  }
}
