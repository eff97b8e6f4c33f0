package io.tierwise.edge.serving;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.edge.format.CellChanges;
import io.tierwise.edge.format.FasterTier;
import io.tierwise.edge.format.ManifestWriter;
import io.tierwise.edge.format.WriteLog;
import io.tierwise.edge.media.TierSet;
import io.tierwise.storage.engine.Engine;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes writes and map changes durable, in the one order that is safe: data before the map that
 * points to it, and the map before the slots that it frees. Any thread may call it.
 */
public final class Committer {
  /** After a repair, the commit may no longer need the device that failed. */
  private static final int ATTEMPTS = 3;

  /**
   * A flush of this many changes always stamps the manifest, which then adds little to its time.
   */
  private static final int EVENTS_FOR_A_STAMP = 128;

  private enum Reason {
    /** A client waits for its writes to be durable. */
    CLIENT,
    /** A command waits for it, and relies on all being durable. */
    COMMAND,
    /** Spare slots or the log's space are running out. */
    ROOM,
    IDLE
  }

  /**
   * What one commit makes durable.
   *
   * @param lost the lost ranges as of the end of the log, or null if they have not changed
   */
  private record Batch(CommitScope scope, @Nullable ByteRanges lost, long lostVersion) {}

  private final SharedEngine engine;
  private final TierSet tierSet;
  private final List<FasterTier> fasterTiers;
  private final TierDevices devices;
  private final VolumeState state;

  /** Keeps the fingerprint in step with the flushes of home. */
  private final Object homeFlush = new Object();

  private long storedLostVersion;
  private boolean dirtiedLately;
  private long unstampedEvents;
  private volatile boolean draining;

  public Committer(SharedEngine engine, TierDevices devices, VolumeState state) {
    this.engine = engine;
    this.devices = devices;
    this.state = state;
    tierSet = state.tierSet();
    fasterTiers = tierSet.fasterTiers();
    storedLostVersion = state.lostRanges().version();
  }

  /** Commits all changes. Dropped writes do not make it fail: they go to the {@link LostRanges}. */
  public synchronized void commit() throws IOException {
    commit(Reason.COMMAND, PendingChanges::everything);
  }

  /** The same for clients' writes alone. Moves wait for a commit in the background. */
  public void commitWrites() throws IOException {
    long startNanos = engine.nowNanos();
    synchronized (this) {
      commit(Reason.CLIENT, PendingChanges::clientWrites);
    }
    engine.run(locked -> locked.flushed(startNanos, engine.nowNanos()));
  }

  /** While it is draining, the slowest tier is unmasked once it has every page. */
  public void setDraining(boolean now) {
    draining = now;
  }

  /** Masks or unmasks the slowest tier, as far as the last commit allows. */
  public synchronized void settleMask() throws IOException {
    if (tierSet.isBegun()) {
      boolean plain =
          draining
              && engine.with(this::isAllHome)
              && fasterTiers.stream().noneMatch(faster -> faster.map.mustBeWritten());
      tierSet.maskHome(!plain);
    }
  }

  /** Frees the slots that pages have left. Only one thread may commit in the background. */
  public void makeRoom() throws IOException {
    commitInBackground(Reason.ROOM);
  }

  /** Bounds the log, and with it what waits for a flush. Called before each write is planned. */
  void commitIfLogFull() throws IOException {
    if (engine.pending.isFull()) {
      synchronized (this) {
        // Of many writers that found the log full, only the first has to commit.
        if (engine.pending.isFull()) {
          commit(Reason.ROOM, PendingChanges::everything);
        }
      }
    }
  }

  /**
   * Called before a write is answered. If the {@link WriteLog} would not bring it back after a
   * kill, it is committed now.
   */
  void commitUnlessLogged() throws IOException {
    WriteLog log = tierSet.manifests.writeLog;
    if (!log.isComplete() || log.isDoubted()) {
      try {
        synchronized (this) {
          commit(Reason.CLIENT, PendingChanges::clientWrites);
        }
      } catch (IOException counted) {
        // A doubted log still names the write, so a kill cannot lose it without an error.
        if (!log.isComplete()) {
          throw counted;
        }
      }
    }
  }

  /** Commits in the background, including a stamp that was put off during a stream of flushes. */
  public void catchUp() throws IOException {
    if (isBehind()) {
      commitInBackground(Reason.IDLE);
    }
  }

  private synchronized boolean isBehind() {
    return !engine.pending.isEmpty()
        || devices.unflushedBlocks() > 0
        || tierSet.manifests.isBehind(engine.nowNanos())
        || state.lostRanges().version() != storedLostVersion;
  }

  /**
   * The periodic work: ends the maps' presumptions, and flushes the last stamp. If no page became
   * dirty since the last call, it also flushes the maps' copies. The volume must have begun.
   */
  public synchronized void checkpoint() throws IOException {
    fasterTiers.forEach(faster -> faster.map.endPresumptions(false));
    writeMaps(tier -> true);
    if (!dirtiedLately) {
      tierSet.manifests.flushCopies();
    }
    tierSet.manifests.flushStamp();
    dirtiedLately = false;
    settleMask();
  }

  /** Repairs the map if a device may have dropped writes. The caller must hold no plan. */
  public void repair() {
    if (devices.hasDoubts()) {
      synchronized (this) {
        engine.repair(() -> tierSet.manifests.fingerprint.flushFailed());
      }
    }
  }

  /** Flushes home before it takes its turn, so that no client's flush waits for that. */
  private void commitInBackground(Reason reason) throws IOException {
    Function<PendingChanges, CommitScope> scope = PendingChanges::afterHomeFlush;
    try {
      engine.run(locked -> engine.pending.homeFlushBegins());
      flushHome();
    } catch (IOException e) {
      state.errors().add(e);
      scope = PendingChanges::everything;
    }
    synchronized (this) {
      commit(reason, scope);
    }
  }

  private void flushHome() throws IOException {
    synchronized (homeFlush) {
      tierSet.manifests.fingerprint.flushBegins();
      tierSet.home.flushPages();
      devices.checkNoDoubts();
      tierSet.manifests.fingerprint.flushSucceeded();
    }
  }

  private void commit(Reason reason, Function<PendingChanges, CommitScope> scope)
      throws IOException {
    for (int attempt = 1; tierSet.isBegun(); attempt++) {
      repair();
      try {
        attempt(reason, engine.with(locked -> takeBatch(scope)));
        return;
      } catch (IOException e) {
        state.errors().add(e);
        if (attempt == ATTEMPTS) {
          repair();
          throw e;
        }
      }
    }
  }

  private void attempt(Reason reason, Batch batch) throws IOException {
    ManifestWriter manifests = tierSet.manifests;
    CommitScope scope = batch.scope();
    if (scope.needs(devices.home())) {
      flushHome();
    }
    devices.checkNoDoubts();
    CellChanges changes = new CellChanges(scope.changes(), fasterTiers);
    if (changes.dirties()) {
      dirtiedLately = true;
      tierSet.maskHome(true);
      manifests.beforeDirtying();
    }
    unstampedEvents += scope.changes().size();
    boolean due =
        reason == Reason.IDLE || (reason != Reason.ROOM && unstampedEvents >= EVENTS_FOR_A_STAMP);
    boolean stamped = (due || unstampedEvents > 0) && manifests.stamp(due);
    unstampedEvents = stamped ? 0 : unstampedEvents;
    for (int tier = 0; tier < fasterTiers.size(); tier++) {
      FasterTier faster = fasterTiers.get(tier);
      if (changes.dirties(tier) && !faster.isAbandoned()) {
        faster.device.checksums().beforeDirtying();
      }
      // If the map only marks pages as dirty in slots that durably held them, it is right with or
      // without the new data, so the map's own flush can cover both.
      boolean later = changes.onlyMarks(tier) && !faster.device.hasUnflushedOverStale();
      if (scope.needs(tier) && !later && !faster.isAbandoned()) {
        faster.device.flushPages();
      }
    }
    devices.checkNoDoubts();

    // A dirty page that changes tier must be in the new one's map before it leaves the old one's.
    if (changes.spansTiers()) {
      changes.apply(false);
      writeMaps(scope::needs);
    }
    changes.apply(true);
    writeMaps(scope::needs);
    devices.checkNoDoubts();

    if (batch.lost() != null) {
      manifests.setLost(batch.lost());
      storedLostVersion = batch.lostVersion();
    }
    engine.run(
        locked -> {
          changes.release(locked);
          engine.pending.endCommit(scope, reason == Reason.CLIENT);
        });
    if (stamped) {
      manifests.stamped();
    }
  }

  /** Called under the engine's lock, so that the log and the lost ranges agree. */
  private Batch takeBatch(Function<PendingChanges, CommitScope> scope) {
    long version = state.lostRanges().version();
    ByteRanges lost = version == storedLostVersion ? null : state.lostRanges().ranges();
    return new Batch(
        lost == null ? scope.apply(engine.pending) : engine.pending.everything(), lost, version);
  }

  /** Whether the faster tiers hold no page, and that is committed. */
  private boolean isAllHome(Engine locked) {
    return engine.pending.isEmpty()
        && IntStream.range(0, devices.home()).allMatch(tier -> locked.tiers().known(tier) == 0);
  }

  /** Writes the maps that must be written, and the {@code wanted} ones that have other changes. */
  private void writeMaps(IntPredicate wanted) throws IOException {
    state.failStop().check();
    for (int tier = 0; tier < fasterTiers.size(); tier++) {
      FasterTier faster = fasterTiers.get(tier);
      try {
        if (!faster.isAbandoned()
            && (faster.map.mustBeWritten()
                || (wanted.test(tier) && !faster.device.backoff.isPaused()))) {
          faster.map.write();
        }
      } catch (IOException e) {
        if (faster.map.mustBeWritten()) {
          throw e;
        }
        state.errors().add(e);
      }
    }
  }
}
