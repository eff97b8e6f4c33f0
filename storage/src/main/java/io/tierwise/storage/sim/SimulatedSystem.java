package io.tierwise.storage.sim;

import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.PageParts;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.trace.format.Op;

/** The engine of a simulation with its devices: what every {@link Schedule} works on. */
final class SimulatedSystem {
  /** Fitted to streams on a volume with pages of 4 KiB, on an AMD EPYC. */
  private static final long PAGE_WORK_NANOS = 2000;

  final Engine engine;
  final TierLayout layout;
  final PageParts parts;
  final ModelledDevices devices;
  final FlushWork flushWork;

  /** Whether there can be background work at all. */
  final boolean migrates;

  /** Whether the policy is an ideal one, which must see each request end before the next. */
  final boolean isIdeal;

  /** Whether moves take no time and no device. */
  final boolean freeMoves;

  /** Whether it stands for a volume, whose moves overlap requests, and not for a paper's system. */
  final boolean isVolume;

  /** The most pages moved between two requests. It stops a policy that never rests. */
  final long limitPagesPerGap;

  private final int blockShift;

  SimulatedSystem(TierLayout layout, Caching caching, Timing timing, Policy policy) {
    this.layout = layout;
    parts = layout.parts();
    blockShift = Integer.numberOfTrailingZeros(parts.blockBytes());
    migrates = migrates(policy) || !caching.equals(Caching.LAZY);
    isIdeal = policy instanceof OfflinePolicy;
    freeMoves = policy instanceof OfflinePolicy offline && offline.movesForFree();
    isVolume = layout.devices().stream().anyMatch(DeviceSpec::overlapsMoves);
    limitPagesPerGap = 2 * layout.fasterPages();
    devices = new ModelledDevices(layout);
    engine = new Engine(layout, this::recycleAtOnce);
    engine.cache(caching);
    if (timing != Timing.CONCURRENT && (!isVolume || timing == Timing.SIBYL)) {
      engine.serveInTurn();
    }
    engine.use(policy);
    flushWork = new FlushWork(engine.tiers(), devices);
  }

  /** Plans a read, a write or a discard. False while another plan holds one of its pages. */
  boolean plan(Plan plan, long nowNanos, Op op, long offset, long bytes) {
    if (op != Op.DISCARD) {
      long endBlock = ((offset + bytes - 1) >> blockShift) + 1;
      return engine.planBlocks(
          plan, nowNanos, op == Op.WRITE, offset >> blockShift, endBlock, true);
    }
    long firstPage = (offset + parts.pageBytes() - 1) / parts.pageBytes();
    long endPage = Math.max(firstPage, (offset + bytes) / parts.pageBytes());
    return engine.planDiscard(plan, nowNanos, firstPage, (int) (endPage - firstPage));
  }

  /**
   * The processor time that a volume spends on a plan's pages: on its map, the policy and
   * checksums.
   */
  long workNanos(Plan plan) {
    return isVolume && !isIdeal ? plan.size() * PAGE_WORK_NANOS : 0;
  }

  /** As {@link Engine#commit}. */
  void commit(Plan plan, long evictedNanos, long repliedNanos, long endNanos) {
    engine.commit(plan, evictedNanos, repliedNanos, endNanos);
    if (!plan.isPlain()) {
      flushWork.add(plan);
    }
  }

  /** A policy without a {@code migrate} of its own need not be asked in every gap. */
  private static boolean migrates(Policy policy) {
    try {
      return policy.getClass().getMethod("migrate", Moves.class).getDeclaringClass()
          != Policy.class;
    } catch (NoSuchMethodException e) {
      throw new IllegalStateException("every policy has the method", e);
    }
  }

  private void recycleAtOnce(Plan done, int step) {
    if (done.tier(step, false) != layout.home()) {
      engine.recycle(done.tier(step, false), (int) done.slot(step, false));
    }
  }
}
