package io.tierwise.edge.serving;

import io.tierwise.edge.device.LatencyEstimate;
import io.tierwise.edge.format.ChangeLog;
import io.tierwise.edge.format.VolumeContents;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.PageParts;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.policy.Policy;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Shares the single-threaded {@link Engine} between threads. A thread takes the lock to plan a
 * request, does the I/O without it, and takes it again to commit or cancel the plan.
 *
 * <p>Whatever is thrown under the lock halts the volume before the lock is released, so no other
 * thread sees a half-finished change.
 */
public final class SharedEngine {
  /** How a range is to be planned. */
  enum Access {
    /** The policy says where the pages go. */
    ADVISED,
    /** The policy is not asked, and pages stay where they are if they can. */
    IN_PLACE,
    DISCARD
  }

  public final PendingChanges pending;

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition planEnded = lock.newCondition();
  private final Engine engine;
  private final ActivePolicy policy;
  private final TierDevices devices;
  private final LostRanges lostRanges;
  private final FailStop failStop;
  private final LongSupplier clock;
  private final int home;
  private final PageParts parts;
  private volatile int revision;
  private volatile long requests;
  private boolean repairing;
  private boolean writesThrough;
  private int closedTiers;

  public SharedEngine(VolumeContents stored, TierDevices devices, VolumeState state) {
    this.devices = devices;
    lostRanges = state.lostRanges();
    failStop = state.failStop();
    policy = state.policy();
    clock = state.clock();
    parts = devices.layout().parts();
    home = devices.home();
    pending =
        new PendingChanges(stored.config(), devices, state.tierSet().manifests.writeLog, clock);
    engine = new Engine(devices.layout(), pending::slotLeft);
    engine.doubt(devices::isDoubtful);
    engine.runAside(state.workers()::run);
    stored.restoreInto(engine);
    policy.fallBack(engine);
    failStop.onHalt(this::wakeAll);
  }

  public long nowNanos() {
    return clock.getAsLong();
  }

  /** A thread that halts the volume never ends its plan, so it must wake those that wait for it. */
  private void wakeAll() {
    lock.lock();
    try {
      planEnded.signalAll();
    } finally {
      lock.unlock();
    }
  }

  /** Plans a range of blocks, waiting for as long as another plan holds part of it. */
  void plan(Plan plan, Access access, long arrivalNanos, boolean write, long first, long end) {
    long page = parts.pageOf(first);
    lock.lock();
    try {
      while (!mayPlan()
          || !(access == Access.DISCARD
              ? engine.planDiscard(
                  plan, arrivalNanos, page, (int) (parts.pageOf(end - 1) + 1 - page))
              : engine.planBlocks(
                  plan, arrivalNanos, write, first, end, access == Access.ADVISED))) {
        planEnded.awaitUninterruptibly();
      }
      requests = requests() + 1;
    } catch (Throwable thrown) {
      throw failStop.because(thrown);
    } finally {
      lock.unlock();
    }
  }

  /** Plans a batch of moves from {@code adviser}, or from the policy if that is null. */
  public boolean planMoves(Plan plan, int mostPages, @Nullable Policy adviser) {
    return planBackground(
        locked -> {
          boolean planned =
              locked.planMoves(
                  plan, nowNanos(), mostPages, adviser == null ? policy.get() : adviser);
          policy.replaceIfFailed(locked);
          return planned;
        });
  }

  /** Plans background work, except before the volume has begun, with a full log, or in a repair. */
  public boolean planBackground(Predicate<Engine> planner) {
    return with(
        locked -> devices.isBegun() && !pending.isFull() && mayPlan() && planner.test(locked));
  }

  /** Plans work however long the log is, for a caller that has the volume to itself. */
  public boolean planAlone(Predicate<Engine> planner) {
    return with(locked -> mayPlan() && planner.test(locked));
  }

  /** Ends a plan whose I/O is done. A write covered the bytes from {@code from} to {@code to}. */
  public void commit(Transfer transfer, long evictedNanos, long repliedNanos, long from, long to) {
    lock.lock();
    try {
      failStop.check();
      engine.commit(transfer.plan, evictedNanos, repliedNanos, repliedNanos);
      pending.add(engine, transfer.plan, from, to);
      if (transfer.plan.isWrite()) {
        lostRanges.rewritten(from, to);
      }
      ended(transfer, true);
    } catch (Throwable thrown) {
      throw failStop.because(thrown);
    } finally {
      lock.unlock();
    }
  }

  void commitDiscard(Transfer transfer, long from, long to) {
    run(
        locked -> {
          commit(transfer, 0, nowNanos(), 0, 0);
          pending.addPunch(from, to);
          lostRanges.rewritten(from, to);
        });
  }

  /** Ends a plan whose I/O failed or was not done. Every page stays where it was. */
  public void cancel(Transfer transfer) {
    run(
        locked -> {
          locked.cancel(transfer.plan, nowNanos());
          ended(transfer, false);
        });
  }

  /** Runs something under the lock. */
  public <T> T with(Function<Engine, T> action) {
    lock.lock();
    try {
      failStop.check();
      return action.apply(engine);
    } catch (Throwable thrown) {
      throw failStop.because(thrown);
    } finally {
      lock.unlock();
    }
  }

  public void run(Consumer<Engine> action) {
    with(
        locked -> {
          action.accept(locked);
          return true;
        });
  }

  /**
   * The lock is not fair, so a thread that takes it repeatedly must pause to let others have it.
   */
  void letOthersIn() {
    if (lock.hasQueuedThreads()) {
      LockSupport.parkNanos(LatencyEstimate.HAND_OVER_NANOS);
    }
  }

  /** How many requests have been planned. */
  public long requests() {
    return requests;
  }

  /** Reads something under the lock, even after a halt. */
  public <T> T peek(Function<Engine, T> reader) {
    lock.lock();
    try {
      return reader.apply(engine);
    } finally {
      lock.unlock();
    }
  }

  public void cache(Caching caching) {
    run(
        locked -> {
          locked.cache(caching);
          writesThrough = caching.writesThrough();
        });
  }

  /** Sets the tiers, a bit for each, that take no new pages. Failing tiers take none anyway. */
  public void close(int tiers) {
    run(locked -> closedTiers = tiers);
  }

  /** Lets the pages that could not be copied be tried again. */
  public void retryFaulty() {
    run(
        locked -> {
          if (locked.faultyPages() > 0) {
            locked.clearFaults();
            revision = revision() + 1;
          }
        });
  }

  /** Changes after a repair or a retry, when pages that a pass has moved may need moving again. */
  public int revision() {
    return revision;
  }

  /** Repairs dropped writes once no plan is open, after {@code first}. Only for the committer. */
  void repair(Runnable first) {
    run(
        locked -> {
          repairing = true;
          while (!locked.isQuiet()) {
            planEnded.awaitUninterruptibly();
            failStop.check();
          }
          first.run();
          lostRanges.add(pending.repair(locked, writesThrough), true);
          policy.replaceIfFailed(locked);
          revision = revision() + 1;
          repairing = false;
          planEnded.signalAll();
        });
  }

  private boolean mayPlan() {
    failStop.check();
    engine.setClosed(closedTiers | devices.paused());
    return !repairing;
  }

  /** Ends a plan. A clean page leaves a bad slot at once; a dirty one stays and is not moved. */
  private void ended(Transfer transfer, boolean done) {
    Plan plan = transfer.plan;
    for (int i = 0; i < transfer.failedSteps.size(); i++) {
      int step = transfer.failedSteps.getInt(i);
      int tier = plan.tier(step, false);
      if (tier == home
          || (done && tier != plan.tier(step, true))
          || engine.tiers().page(plan.page(step)).tier() != tier) {
        continue;
      }
      if (done ? plan.dirty(step, true) != 0 : plan.wasDirty(step)) {
        engine.markFaulty(plan.page(step));
      } else if (devices.isBegun()) {
        pending.dropPage(engine, plan.page(step), ChangeLog.state(plan, step, done, home));
      }
    }
    transfer.failedSteps.clear();
    policy.replaceIfFailed(engine);
    planEnded.signalAll();
  }
}
