package io.tierwise.edge.background;

import io.tierwise.edge.device.Backoff;
import io.tierwise.edge.device.DaemonThreads;
import io.tierwise.edge.format.FasterTier;
import io.tierwise.edge.media.TierSet;
import io.tierwise.edge.serving.Committer;
import io.tierwise.edge.serving.DeviceErrors;
import io.tierwise.edge.serving.FailStop;
import io.tierwise.edge.serving.PendingChanges;
import io.tierwise.edge.serving.SharedEngine;
import io.tierwise.edge.serving.TierDevices;
import io.tierwise.edge.serving.VolumeState;
import io.tierwise.edge.serving.WorkerPool;
import io.tierwise.storage.engine.MoverPacing;
import io.tierwise.storage.engine.TierLayout;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The two threads of an open volume: the mover, and one that commits and does periodic checks. */
public final class BackgroundThreads {
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long RETRY_FAULTY_NANOS = TimeUnit.MINUTES.toNanos(1);

  /** How often checksums are saved and idle regions unmarked. Marking one again costs a flush. */
  private static final long SAVE_CHECKSUMS_NANOS = TimeUnit.SECONDS.toNanos(30);

  private static final long CHECK_HOME_NANOS = TimeUnit.SECONDS.toNanos(1);

  public final FreeSpaceMonitor freeSpace;

  private final SharedEngine engine;
  private final TierDevices devices;
  private final BackgroundMoves moves;
  private final Committer committer;
  private final TierSet tierSet;
  private final DeviceErrors errors;
  private final Backoff backoff;
  private final FailStop failStop;
  private final WorkerPool workers;
  private volatile @Nullable Thread moveThread;
  private volatile @Nullable Thread commitThread;
  private volatile boolean stopping;
  private volatile boolean woken;
  private volatile boolean asleep;
  private volatile boolean folderMissing;

  // For the committing thread alone.
  private long checkpointNanos;
  private long retriedNanos;
  private long savedNanos;
  private long nextHomeCheckNanos;

  public BackgroundThreads(
      SharedEngine engine,
      TierDevices devices,
      BackgroundMoves moves,
      Committer committer,
      VolumeState state) {
    this.engine = engine;
    this.devices = devices;
    this.moves = moves;
    this.committer = committer;
    tierSet = state.tierSet();
    errors = state.errors();
    backoff = new Backoff(engine::nowNanos);
    failStop = state.failStop();
    workers = state.workers();
    freeSpace = new FreeSpaceMonitor(tierSet.home);
  }

  /** Starts the threads if they are {@code wanted}. It may follow {@link #stop}. */
  public void start(boolean wanted) {
    stopping = false;
    if (wanted) {
      moveThread = start(this::move, "tierwise-mover");
      commitThread = start(this::commit, "tierwise-committer");
    }
  }

  /** Waits a moment for the threads. If they were never started, it runs a step of each itself. */
  public void await() {
    if (moveThread != null) {
      wake();
      LockSupport.parkNanos(MoverPacing.LONGEST_POLL_NANOS);
    } else {
      long unused = moves.step();
      maintain();
    }
  }

  /** Says that there may be new work. Cheap enough to follow every request. */
  public void wake() {
    if (!woken) {
      woken = true;
    }
    if (asleep) {
      LockSupport.unpark(moveThread);
    }
    if (engine.pending.wantsCommit()) {
      LockSupport.unpark(commitThread);
    }
  }

  /** Waits for both threads and the workers to finish their work. None is interrupted. */
  public void stop() {
    stopping = true;
    for (Thread thread : Arrays.asList(moveThread, commitThread)) {
      while (thread != null && thread.isAlive()) {
        LockSupport.unpark(thread);
        LockSupport.parkNanos(MoverPacing.SHORTEST_POLL_NANOS);
      }
    }
    workers.awaitIdle();
  }

  private Thread start(Runnable work, String name) {
    Thread thread = DaemonThreads.create(name, failStop.guarding(work));
    thread.start();
    return thread;
  }

  private void move() {
    MoverPacing pacing = new MoverPacing();
    while (!stopping) {
      boolean busy = woken;
      woken = false;
      long waitNanos = moves.step();
      if (waitNanos == 0) {
        pacing.foundWork();
        wake();
        continue;
      }
      long pauseNanos = pacing.pauseNanos(busy, waitNanos);
      asleep = pauseNanos == 0;
      if (pauseNanos > 0 || !woken) {
        LockSupport.parkNanos(pauseNanos > 0 ? pauseNanos : waitNanos);
      }
      asleep = false;
    }
  }

  private void commit() {
    while (!stopping) {
      maintain();
      if (!engine.pending.wantsCommit() || backoff.isPaused()) {
        LockSupport.parkNanos(TICK_NANOS);
      }
    }
  }

  /** Runs the commits and periodic checks that are due. */
  public void maintain() {
    long nowNanos = engine.nowNanos();
    boolean checkpointDue = nowNanos - checkpointNanos >= TierLayout.COMMIT_INTERVAL_NANOS;
    committer.repair();
    checkFolder();
    devices.all().forEach(device -> device.bytesWritten.tick(nowNanos));
    if (backoff.isPaused()) {
      return;
    }
    try {
      if (checkpointDue) {
        checkpointNanos = nowNanos;
        tierSet.begin();
      }
      boolean overdue =
          engine.pending.isEmpty()
              ? checkpointDue
              : nowNanos - engine.pending.changedNanos() >= TierLayout.COMMIT_INTERVAL_NANOS;
      if (engine.pending.wantsCommit()
          || 2 * devices.unflushedBlocks() >= PendingChanges.LIMIT_BLOCKS) {
        committer.makeRoom();
        wake();
      } else if (overdue || tierSet.manifests.isBehind(nowNanos)) {
        committer.catchUp();
        wake();
      }
      if (checkpointDue) {
        committer.checkpoint();
      }
      saveChecksums(nowNanos);
      checkHome(nowNanos);
    } catch (IOException e) {
      errors.add(e);
      backoff.failed();
    }
    if (nowNanos - retriedNanos >= RETRY_FAULTY_NANOS) {
      retriedNanos = nowNanos;
      engine.retryFaulty();
    }
    if (!moves.arePinsInPlace()) {
      wake();
    }
  }

  private void saveChecksums(long nowNanos) throws IOException {
    boolean due = nowNanos - savedNanos >= SAVE_CHECKSUMS_NANOS;
    savedNanos = due ? nowNanos : savedNanos;
    for (FasterTier faster : tierSet.fasterTiers()) {
      if (tierSet.isBegun() && !faster.isAbandoned() && !faster.device.backoff.isPaused()) {
        if (faster.device.checksums().isNearlyFull()) {
          faster.device.checksums().save();
        }
        if (due) {
          faster.device.checksums().checkpoint();
        }
      }
    }
  }

  private void checkHome(long nowNanos) throws IOException {
    if (nowNanos >= nextHomeCheckNanos) {
      nextHomeCheckNanos = nowNanos + CHECK_HOME_NANOS;
      freeSpace.check(dirtyBytes());
      if (tierSet.isBegun()) {
        tierSet.manifests.writeStamps.stampIfIdle();
      }
    }
  }

  private long dirtyBytes() {
    long pages =
        engine.with(
            locked -> IntStream.range(0, devices.home()).mapToLong(locked::dirtyPages).sum());
    return pages * devices.layout().pageBytes();
  }

  private void checkFolder() {
    boolean missing = !tierSet.storage.isIntact();
    if (missing && !folderMissing) {
      LoggerFactory.getLogger(BackgroundThreads.class)
          .error(
              "{} was deleted or replaced. The data is safe on the tiers: stop the daemon, and run"
                  + " 'tierwise volume rebuild'",
              tierSet.storage.name(""));
    }
    folderMissing = missing;
  }
}
