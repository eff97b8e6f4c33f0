package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import io.tierwise.policies.bandwidth.Controller;
import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.engine.Pins;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.policy.Policy;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.StampedLock;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** An open volume: the tiering engine over real devices. Any thread may call it. */
public final class Volume implements BlockDevice, Closeable {
  private static final int PAGE = Device.PAGE;

  private final Media media;
  private final Closeable files;
  private final SharedEngine engine;
  private final Requests requests;
  private final Committer committer;
  private final BackgroundMoves moves;
  private final Background background;
  private final Faults faults = new Faults();
  private final ByteBuffer zeros = BlockDevice.alignedBuffer(Transfer.MOST_PAGES * PAGE);
  private final StampedLock gate = new StampedLock();
  private final TierDevices devices;
  private volatile @Nullable BandwidthLoop bandwidth;
  private Pins pins = Pins.NONE;
  private volatile boolean draining;
  private boolean closed;

  /** Starts no thread, so that tests can run each background step themselves. */
  Volume(Media media, LongSupplier clock, Closeable files) throws IOException {
    this.media = media;
    this.files = files;
    devices = new TierDevices(media.tiers());
    engine = new SharedEngine(media.config().layout(), media.map().placements(), clock);
    requests = new Requests(engine, devices, faults);
    committer = new Committer(engine, devices, media.map());
    moves = new BackgroundMoves(engine, devices, faults);
    background = new Background(engine, moves, committer, faults);
    devices.flushAll();
    media.start();
  }

  /** Opens a volume under {@code idle-lru}, recovering it if it was not stopped in order. */
  public static Volume open(Path folder) throws IOException {
    VolumeConfig.read(folder);
    VolumeFiles files = VolumeFiles.lock(folder);
    try {
      long originNanos = System.nanoTime();
      Volume volume =
          new Volume(
              files.media(VolumeConfig.read(folder), false),
              () -> System.nanoTime() - originNanos,
              files);
      volume.background.start();
      return volume;
    } catch (IOException | RuntimeException e) {
      files.close();
      throw e;
    }
  }

  public VolumeConfig config() {
    return media.config();
  }

  /** Swaps the policy between two decisions. Should it ever throw, {@code idle-lru} takes over. */
  public void use(String name, Policy policy) {
    engine.use(name, policy);
    background.stir();
  }

  /** Bounds the bytes a second that background moves copy. */
  public void limitMoves(long bytesPerSecond) {
    moves.limit(bytesPerSecond);
  }

  /**
   * Lets a controller pace writes and write dirty pages back, in place of any before it. One that
   * throws is dropped.
   *
   * @param graph from {@link VolumeFlows#graph}
   */
  public synchronized void control(String name, FlowGraph graph, Controller controller)
      throws IOException {
    long stamp = enter(0, 0);
    try {
      stopControl();
      BandwidthLoop loop =
          new BandwidthLoop(
              name,
              graph,
              controller,
              engine,
              new WriteBack(engine, devices, faults, background::stir));
      loop.start();
      bandwidth = loop;
    } finally {
      leave(stamp);
    }
  }

  /** Ends bandwidth control, and lets the writes that it holds back through. */
  public void stopControl() {
    BandwidthLoop loop = bandwidth;
    if (loop != null) {
      loop.stop();
    }
  }

  /** Empty if it never had a controller. */
  public Optional<BandwidthStatus> bandwidth() {
    return Optional.ofNullable(bandwidth).map(BandwidthLoop::status);
  }

  /** Replaces the pinned ranges. Their pages are brought to their tiers in the background. */
  public synchronized void pin(Pins next) {
    Layout layout = config().layout();
    long[] pinned = new long[layout.tiers()];
    for (Pins.Range range : next.ranges()) {
      if (range.tier() < 0 || range.tier() > layout.home()) {
        throw new BadInputException(
            "there is no tier "
                + range.tier()
                + "; the fastest is 0 and the slowest "
                + layout.home());
      } else if (range.endPage() > layout.homePages()) {
        throw new BadInputException(
            "a pinned range ends beyond the volume's " + Bytes.format(sizeBytes()));
      }
      pinned[range.tier()] += range.endPage() - range.firstPage();
      if (range.tier() != layout.home()
          && pinned[range.tier()] > layout.capacities().get(range.tier())) {
        throw new BadInputException(
            "more is pinned to tier "
                + range.tier()
                + " than the "
                + Bytes.format((long) PAGE * layout.capacities().get(range.tier()))
                + " that it holds");
      }
    }
    pins = next;
    setDraining(draining);
  }

  /** While draining, every page goes home and stays there, whatever policy and pins say. */
  public synchronized void setDraining(boolean drain) {
    Layout layout = config().layout();
    moves.pin(
        drain ? new Pins(List.of(new Pins.Range(0, layout.homePages(), layout.home()))) : pins);
    draining = drain;
    background.stir();
  }

  public VolumeStatus status() {
    boolean drained = draining && moves.arePinsInPlace();
    return engine.with(
        locked -> {
          Counters counters = locked.counters();
          List<VolumeStatus.Tier> tiers = VolumeStatus.tiers(config(), locked);
          return new VolumeStatus(
              drained ? "drained" : draining ? "draining" : "serving",
              sizeBytes(),
              config().scratch(),
              engine.policyName(),
              VolumeStatus.away(tiers),
              tiers,
              counters.requests(),
              counters.promotions(),
              counters.evictions(),
              faults.count(),
              faults.last(),
              engine.policyFailures());
        });
  }

  @Override
  public long sizeBytes() {
    return config().sizeBytes();
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    long stamp = enter(offset, into.remaining());
    try {
      requests.serve(false, offset, into);
    } finally {
      leave(stamp);
    }
  }

  @Override
  public void write(long offset, ByteBuffer from) throws IOException {
    BandwidthLoop loop = bandwidth;
    if (loop != null) {
      loop.pacer.await(from.remaining());
    }
    long stamp = enter(offset, from.remaining());
    try {
      requests.serve(true, offset, from);
    } finally {
      leave(stamp);
    }
  }

  @Override
  public void flush() throws IOException {
    long stamp = enter(0, 0);
    try {
      committer.commit();
    } catch (IOException e) {
      faults.add(e);
      throw e;
    } finally {
      leave(stamp);
    }
  }

  @Override
  public void trim(long offset, long length) throws IOException {
    long stamp = enter(offset, length);
    try {
      requests.punch((offset + PAGE - 1) / PAGE, (offset + length) / PAGE);
    } finally {
      leave(stamp);
    }
  }

  @Override
  public void zero(long offset, long length, boolean mayPunch) throws IOException {
    long stamp = enter(offset, length);
    try {
      long firstPage = (offset + PAGE - 1) / PAGE;
      long endPage = (offset + length) / PAGE;
      if (mayPunch && firstPage < endPage && requests.punch(firstPage, endPage)) {
        writeZeros(offset, firstPage * PAGE);
        writeZeros(endPage * PAGE, offset + length);
      } else {
        writeZeros(offset, offset + length);
      }
    } finally {
      leave(stamp);
    }
  }

  /** Waits for calls under way, makes everything durable and records which pages are clean. */
  @Override
  public void close() throws IOException {
    long stamp = gate.writeLock();
    try {
      if (closed) {
        return;
      }
      closed = true;
      stopControl();
      background.stop();
      try (files) {
        committer.commit();
        engine.run(locked -> locked.residents(this::keepIfClean));
        media.stop();
      }
    } finally {
      gate.unlockWrite(stamp);
    }
  }

  /** Throws away the faster tiers' data and all history. Only for scratch volumes. */
  void forgetEverything() throws IOException {
    long stamp = enter(0, 0);
    try {
      requests.discard(0, sizeBytes() / PAGE, false);
      committer.commit();
      engine.run(Engine::forgetHistory);
    } finally {
      leave(stamp);
    }
  }

  Counters takeCounters() {
    return engine.with(Engine::takeCounters);
  }

  BackgroundMoves moves() {
    return moves;
  }

  private void keepIfClean(long page, int tier, int slot, boolean clean) {
    if (clean) {
      media.map().placements().markClean(tier, slot);
    }
  }

  private void writeZeros(long from, long to) throws IOException {
    ByteBuffer view = zeros.duplicate();
    for (long at = from; at < to; at += view.limit()) {
      requests.serve(true, at, view.limit((int) Math.min(view.capacity(), to - at)));
    }
  }

  private long enter(long offset, long length) throws IOException {
    Objects.checkFromIndexSize(offset, length, sizeBytes());
    long stamp = gate.readLock();
    if (closed) {
      gate.unlockRead(stamp);
      throw new IOException("the volume is closed");
    }
    return stamp;
  }

  private void leave(long stamp) {
    gate.unlockRead(stamp);
    background.stir();
  }
}
