package io.tierwise.edge.volume.internal.background;

import io.tierwise.edge.volume.internal.serving.DeviceErrors;
import io.tierwise.edge.volume.internal.serving.Halt;
import io.tierwise.edge.volume.internal.serving.SharedEngine;
import io.tierwise.edge.volume.internal.serving.Transfer;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.policy.Tiers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Threads that move dirty pages down as fast as a controller allows. A policy's own mover waits for
 * idle time or a full tier, so under sustained writes it leaves a controller nothing to pace.
 */
public final class WriteBack {
  /** A slow device needs several I/Os at once to give its bandwidth. */
  public static final int THREADS = 16;

  private static final int BATCH_BYTES = 256 << 10;
  private static final int LEAST_BATCH_PAGES = 1;

  /** What one tier's write-back has done since it was last asked. */
  record Work(long bytes, long busyNanos) {}

  private final SharedEngine engine;
  private final int pageBytes;
  private final int mostPages;
  private final DeviceErrors faults;
  private final Runnable afterBatch;
  private final DirtyPages[] sources;
  private final List<Thread> threads = new ArrayList<>();
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition allowed = lock.newCondition();
  private final double[] allowedPages;
  private final int[] batchPages;
  private final long[] bytes;
  private final long[] busyNanos;
  private boolean stopping;
  private int turn;

  public WriteBack(
      SharedEngine engine,
      Supplier<Transfer> transfers,
      DeviceErrors faults,
      Halt halt,
      Runnable afterBatch) {
    this.engine = engine;
    this.faults = faults;
    this.afterBatch = afterBatch;
    Tiers tiers = engine.with(Engine::tiers);
    pageBytes = tiers.pageBytes();
    mostPages = Math.max(1, BATCH_BYTES / pageBytes);
    sources = new DirtyPages[tiers.home()];
    Arrays.setAll(sources, tier -> new DirtyPages(tiers, tier));
    allowedPages = new double[sources.length];
    batchPages = new int[sources.length];
    bytes = new long[sources.length];
    busyNanos = new long[sources.length];
    for (int index = 0; index < THREADS; index++) {
      Transfer transfer = transfers.get();
      Thread thread = new Thread(halt.guarding(() -> run(transfer)), "tierwise-write-back");
      thread.setDaemon(true);
      threads.add(thread);
    }
  }

  void start() {
    threads.forEach(Thread::start);
  }

  /** Allows a step's bytes. What goes unused is kept for one more step only. */
  void allow(int tier, double stepBytes) {
    double pages = stepBytes / pageBytes;
    lock.lock();
    try {
      allowedPages[tier] = Math.min(allowedPages[tier], Math.max(pages, LEAST_BATCH_PAGES)) + pages;
      // Batches that end within about a step keep the watermark from moving in jumps.
      batchPages[tier] = (int) Math.max(LEAST_BATCH_PAGES, Math.min(mostPages, pages / THREADS));
      sources[tier].want(batchPages[tier]);
      if (allowedPages[tier] >= batchPages[tier]) {
        allowed.signalAll();
      }
    } finally {
      lock.unlock();
    }
  }

  Work takeWork(int tier) {
    lock.lock();
    try {
      Work work = new Work(bytes[tier], busyNanos[tier]);
      bytes[tier] = 0;
      busyNanos[tier] = 0;
      return work;
    } finally {
      lock.unlock();
    }
  }

  boolean isStuck(int tier) {
    return sources[tier].isStuck();
  }

  /** Waits for the batches under way. The threads are never interrupted. */
  void stop() {
    lock.lock();
    try {
      stopping = true;
      allowed.signalAll();
    } finally {
      lock.unlock();
    }
    for (Thread thread : threads) {
      while (thread.isAlive()) {
        LockSupport.parkNanos(100_000);
      }
    }
  }

  private void run(Transfer transfer) {
    lock.lock();
    try {
      while (!stopping) {
        int tier = nextTier();
        if (tier < 0) {
          allowed.awaitUninterruptibly();
          continue;
        }
        int pages = batchPages[tier];
        allowedPages[tier] -= pages;
        long startNanos = System.nanoTime();
        int copied;
        lock.unlock();
        try {
          copied = batch(transfer, tier);
        } finally {
          lock.lock();
        }
        if (copied == 0) {
          allowedPages[tier] = Math.min(0, allowedPages[tier]);
        } else {
          allowedPages[tier] += pages - copied;
          bytes[tier] += (long) copied * pageBytes;
          busyNanos[tier] += System.nanoTime() - startNanos;
        }
      }
    } finally {
      lock.unlock();
    }
  }

  private int nextTier() {
    for (int tried = 0; tried < sources.length; tried++) {
      turn = (turn + 1) % sources.length;
      if (allowedPages[turn] >= Math.max(1, batchPages[turn])) {
        return turn;
      }
    }
    return -1;
  }

  private int batch(Transfer transfer, int tier) {
    if (!engine.planMoves(transfer.plan, mostPages, sources[tier])) {
      return 0;
    }
    int copied =
        (int) IntStream.range(0, transfer.plan.size()).filter(transfer.plan::copies).count();
    try {
      transfer.copyMoves(false);
    } catch (IOException e) {
      engine.cancel(transfer);
      faults.add(e);
      return 0;
    }
    engine.commit(transfer, 0, engine.nowNanos(), 0, 0);
    afterBatch.run();
    return copied;
  }
}
