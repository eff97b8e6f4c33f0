package io.tierwise.edge.volume;

import io.tierwise.edge.background.BandwidthLoop;
import io.tierwise.edge.background.BandwidthStatus;
import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.Extent;
import io.tierwise.edge.device.SpeedProbe;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.format.VolumeStorage;
import io.tierwise.edge.media.DetachResult;
import io.tierwise.edge.media.Overrides;
import io.tierwise.edge.media.TierSet;
import io.tierwise.edge.media.VolumeFiles;
import io.tierwise.edge.serving.DiscardHandler;
import io.tierwise.edge.serving.FailStop;
import io.tierwise.edge.serving.HistoryFile;
import io.tierwise.edge.serving.VolumeState;
import io.tierwise.policies.bandwidth.Controller;
import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.policies.guard.GuardEstimate;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.PinnedRanges;
import io.tierwise.storage.policy.Policy;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import org.apache.commons.io.function.IOConsumer;
import org.slf4j.LoggerFactory;

/**
 * An open volume: the tiering engine over real devices. It is the entry point for clients' requests
 * and for commands, which pass through its {@link RequestGate}. After a tier is attached or
 * detached, the policy is {@code idle-lru}. Any thread may call it.
 */
public final class Volume implements BlockDevice, ManagedVolume, Closeable {
  final RequestGate gate;
  final StackController controller;

  private final VolumeState state;
  private final TierSet tierSet;

  /** Held for the whole of a change to the tiers or the stored settings. */
  private final Object changing = new Object();

  /** Whether it was opened drained and has not been written since, and so stops as drained. */
  private volatile boolean untouchedImage;

  /** Unless it is {@code threaded}, the caller has to run each step of the background work. */
  Volume(TierSet tierSet, LongSupplier clock, boolean threaded) throws IOException {
    this.tierSet = tierSet;
    state = VolumeState.of(tierSet, clock, threaded);
    untouchedImage = tierSet.wasDrained();
    try {
      tierSet.begin();
    } catch (IOException e) {
      if (tierSet.needsUpgrade()) {
        throw e;
      }
      state.errors().add(e);
      LoggerFactory.getLogger(Volume.class)
          .warn("Serving only reads until every tier can be written");
    }
    gate = new RequestGate(new IoStack(state));
    controller = new StackController(gate, threaded);
    try {
      gate.run(stack -> stack.requests.finishWritesBehind());
    } catch (IOException e) {
      gate.stack().background.stop();
      throw e;
    }
  }

  /** Opens a volume under {@code idle-lru}, recovering it if it was not stopped in order. */
  public static Volume open(Path folder) throws IOException {
    return open(folder, Map.of());
  }

  /** The same, with some {@link #cache settings} for this opening alone. */
  public static Volume open(Path folder, Map<String, String> settings) throws IOException {
    VolumeFiles files = VolumeFiles.ofVolume(folder);
    Volume volume = null;
    try {
      VolumeConfig described = files.description();
      HeapEstimate.check(files.name(""), described);
      LongSupplier clock = clock();
      TierSet tierSet =
          described.caching().writesThrough() || described.with(settings).caching().writesThrough()
              ? AbsentTiers.goOnWithout(folder, files, clock).orElse(null)
              : null;
      tierSet =
          tierSet == null
              ? TierSet.open(files, described, Overrides.NONE, Set.of(), clock)
              : tierSet;
      HeapEstimate.check(files.name(""), tierSet.config());
      files.delete(NewVolume.unfinished(tierSet.config().id()));
      volume = new Volume(tierSet, clock, true);
      AbsentTiers.bringBack(folder, files, volume);
      volume.cache(settings);
      return volume;
    } catch (IOException | RuntimeException | Error e) {
      Closeable opened = volume == null ? files : volume;
      try (opened) {
        throw e;
      }
    }
  }

  /** A clock of the nanoseconds since this call. */
  static LongSupplier clock() {
    long originNanos = System.nanoTime();
    return () -> System.nanoTime() - originNanos;
  }

  public VolumeConfig config() {
    return tierSet.config();
  }

  /** Swaps the policy between two decisions. Should it ever throw, {@code idle-lru} takes over. */
  public void use(String name, Policy policy) {
    controller.use(name, policy);
  }

  /** Writes the pages' order and counts to the folder, for {@link #restoreHistory}. */
  public void saveHistory() throws IOException {
    synchronized (changing) {
      gate.run(stack -> new HistoryFile(tierSet, stack.engine).save());
    }
  }

  /** Gives the pages that have not been used since the volume was opened their saved history. */
  public void restoreHistory() throws IOException {
    synchronized (changing) {
      gate.run(stack -> new HistoryFile(tierSet, stack.engine).restore());
    }
  }

  /** Bounds the bytes a second that background moves copy. */
  public void limitMoves(long bytesPerSecond) {
    controller.limitMoves(bytesPerSecond);
  }

  /** Changes some of the {@link Caching} settings, by their keys, until the volume is closed. */
  public void cache(Map<String, String> settings) {
    controller.cache(settings);
  }

  /**
   * Lets a controller pace writes and write dirty pages back, in place of any before it. One that
   * throws is dropped, and a change of tiers ends it.
   *
   * @param graph from {@code VolumeFlows.graph}
   */
  public void control(String name, FlowGraph graph, Controller bandwidth) throws IOException {
    controller.control(name, graph, bandwidth);
  }

  /** Ends bandwidth control, and releases the writes that it is holding back. */
  public void stopControl() {
    controller.stopControl();
  }

  /** Empty if the volume never had a bandwidth controller. */
  public Optional<BandwidthStatus> bandwidth() {
    return Optional.ofNullable(controller.bandwidth()).map(BandwidthLoop::status);
  }

  /** Replaces the pinned ranges. Their pages are brought to their tiers in the background. */
  public void pin(PinnedRanges pins) {
    controller.pin(pins);
  }

  /** Starts or ends a {@link #drain}. */
  public void setDraining(boolean draining) {
    controller.setDraining(draining);
  }

  @Override
  public void drain() {
    setDraining(true);
  }

  /** The counts include every read that has returned, unless its promotion is held up. */
  @Override
  public VolumeStatus status() {
    state.workers().settle();
    return VolumeStatus.of(gate.stack(), controller.caching(), controller.isDraining());
  }

  /** What the policy's guard estimates, if it has one. It takes no lock. */
  public Optional<GuardEstimate> estimate() {
    return Optional.ofNullable(state.policy().estimate());
  }

  @Override
  public List<Extent> lostRanges() {
    return state.lostRanges().ranges().list();
  }

  @Override
  public List<Extent> dirtyRanges() {
    return gate.stack().dirtyRanges();
  }

  @Override
  public void acceptOldData() throws IOException {
    modify(stack -> stack.engine.run(locked -> state.lostRanges().rewritten(0, sizeBytes())));
    commit();
  }

  @Override
  public void store(Map<String, String> settings) throws IOException {
    synchronized (changing) {
      VolumeConfig next = config().with(settings);
      modify(stack -> tierSet.change(next, tierSet.fasterTiers()));
      cache(settings);
    }
  }

  @Override
  public void attach(NewVolume.Tier tier, int position, boolean force) throws IOException {
    synchronized (changing) {
      gate.run(stack -> ensureBegun());
      new Attachment(gate, controller).attach(tier, position, force);
    }
  }

  @Override
  public DetachResult detach(Path tier, boolean lost) throws IOException {
    synchronized (changing) {
      // A dead tier may be the very reason that the volume could not begin.
      gate.run(lost ? stack -> {} : stack -> ensureBegun());
      try {
        return new Detachment(gate, controller).detach(tier, lost);
      } catch (FailStop.Halted e) {
        throw state.failStop().error();
      }
    }
  }

  @Override
  public void grow(long bytes, boolean adopt, boolean force) throws IOException {
    synchronized (changing) {
      gate.run(stack -> ensureBegun());
      new Growth(gate, controller).grow(bytes, adopt, force);
    }
  }

  @Override
  public void calibrate() throws IOException {
    calibrate(SpeedProbe.THOROUGH);
  }

  /** As {@link #calibrate()}, with a probe that takes more or less time. */
  public void calibrate(SpeedProbe probe) throws IOException {
    synchronized (changing) {
      gate.run(stack -> ensureBegun());
      HeapEstimate.checkChange(tierSet.storage.name(""), config(), config());
      controller.changeTiers(old -> Calibration.apply(old, probe), tier -> tier);
    }
  }

  /** Waits until an unexpected failure has halted the volume, which must then be closed. */
  public IOException awaitFailure() throws InterruptedException {
    return state.failStop().await();
  }

  @Override
  public String description() {
    return "tierwise-" + config().id();
  }

  @Override
  public long sizeBytes() {
    return config().sizeBytes();
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    if (into.isReadOnly()) {
      throw new ReadOnlyBufferException();
    }
    serve(false, offset, into);
  }

  @Override
  public void write(long offset, ByteBuffer from) throws IOException {
    BandwidthLoop loop = controller.bandwidth();
    if (loop != null) {
      loop.throttle.await(from.remaining());
    }
    serve(true, offset, from);
  }

  /** It waits only for the devices that hold clients' writes. */
  @Override
  public void flush() throws IOException {
    if (controller.isDraining()) {
      commit();
      return;
    }
    gate.call(
        0,
        sizeBytes(),
        stack -> {
          stack.committer.commitWrites();
          return true;
        });
    state.lostRanges().checkFlush();
  }

  @Override
  public void commit() throws IOException {
    gate.call(
        0,
        sizeBytes(),
        stack -> {
          stack.committer.commit();
          if (controller.isDraining()) {
            stack.committer.settleMask();
          }
          return true;
        });
    state.lostRanges().checkFlush();
  }

  @Override
  public void trim(long offset, long length) throws IOException {
    discard(offset, length, discards -> discards.trim(offset, length));
  }

  @Override
  public void zero(long offset, long length, boolean mayPunch) throws IOException {
    discard(offset, length, discards -> discards.zero(offset, length, mayPunch));
  }

  @Override
  public boolean zeroQuickly(long offset, long length) throws IOException {
    boolean done =
        gate.call(
            offset,
            length,
            stack -> {
              ensureBegun();
              return stack.discards.zeroByPunching(offset, length);
            });
    markWritten();
    return done;
  }

  @Override
  public List<Region> allocation(long offset, long length, int most) throws IOException {
    return gate.call(offset, length, stack -> HoleFinder.of(stack, offset, length, most));
  }

  /**
   * Waits for calls under way, makes everything durable and records an orderly stop. After a halt
   * it writes nothing, and throws.
   */
  @Override
  public void close() throws IOException {
    gate.close(
        () -> {
          stopControl();
          gate.stack().background.stop();
          VolumeStorage storage = tierSet.storage;
          try (storage) {
            gate.runUnlocked(this::recordStop);
          }
          state.lostRanges().checkFlush();
        });
  }

  /** Throws away the faster tiers' data and all history. Only for scratch volumes. */
  void forgetEverything() throws IOException {
    modify(
        stack -> {
          stack.discards.dropAll();
          stack.committer.commit();
          stack.engine.run(Engine::forgetHistory);
        });
  }

  Counters takeCounters() {
    state.workers().awaitIdle();
    return gate.stack().engine.with(Engine::takeCounters);
  }

  List<Long> takeBytesRead() {
    state.workers().awaitIdle();
    return gate.stack().devices.all().stream()
        .map(device -> device.bytesRead.sumThenReset())
        .toList();
  }

  private void recordStop(IoStack stack) throws IOException {
    stack.committer.commit();
    if (tierSet.isBegun()) {
      stack.forgetCleanParts();
      tierSet.stop(controller.isDraining() || untouchedImage);
    }
  }

  /** Passes through the gate by hand, because a lambda would be allocated for every request. */
  private void serve(boolean write, long offset, ByteBuffer data) throws IOException {
    long stamp = gate.enter(offset, data.remaining());
    try {
      if (write) {
        ensureBegun();
        markWritten();
      }
      gate.stack().requests.serve(write, offset, data);
    } catch (RuntimeException | Error e) {
      throw state.failStop().errorBecause(e);
    } finally {
      gate.leave(stamp);
    }
  }

  private void discard(long offset, long length, IOConsumer<DiscardHandler> work)
      throws IOException {
    gate.call(
        offset,
        length,
        stack -> {
          ensureBegun();
          work.accept(stack.discards);
          return true;
        });
    markWritten();
  }

  private void modify(IOConsumer<IoStack> work) throws IOException {
    gate.run(
        stack -> {
          ensureBegun();
          work.accept(stack);
        });
  }

  /**
   * A volume that could not be recorded as in use when it was opened tries again before a write.
   */
  private void ensureBegun() throws IOException {
    if (!tierSet.isBegun()) {
      tierSet.begin();
    }
  }

  /** Tests first, so that concurrent writes do not all store to one cache line. */
  private void markWritten() {
    if (untouchedImage) {
      untouchedImage = false;
    }
  }
}
