package io.tierwise.edge.serving;

import io.tierwise.edge.device.BlockChecksums;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.LatencyEstimate;
import io.tierwise.edge.device.NoSpaceException;
import io.tierwise.edge.device.StagingBuffers;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.storage.engine.DeviceCalls;
import io.tierwise.storage.engine.PageParts;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.engine.Route;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Does a plan's I/O on the real devices, for one thread at a time. Clean data that cannot be read
 * from its slot, or fails its checksum there, is taken from home.
 */
public final class Transfer {
  private static final int BLOCK = Device.PAGE;

  public final Plan plan = new Plan();
  final Route route;

  /** The steps whose pages could not be read from their slots or written home. */
  public final IntArrayList failedSteps = new IntArrayList();

  private final TierDevices devices;
  private final StagingBuffers buffers;
  private final WorkerPool workers;
  private final DeviceErrors errors;
  private final PageParts parts;

  public Transfer(TierDevices devices, VolumeState state) {
    this.devices = devices;
    buffers = state.buffers();
    workers = state.workers();
    errors = state.errors();
    route = new Route(devices.layout());
    parts = devices.layout().parts();
  }

  /**
   * Copies the plan's moves or cleanings, and returns how many bytes that was.
   *
   * @param atOnce false to keep to one call at a time, so that a client waits behind at most one
   */
  public long copyMoves(boolean atOnce) throws IOException {
    long copied = 0;
    for (int step = plan.requestPages(); step < plan.size(); ) {
      step = route.moves(plan, step, StagingBuffers.COPY_BYTES / parts.pageBytes());
      if (route.blocks() > 0) {
        ByteBuffer buffer = buffers.take(route.blocks() * BLOCK);
        try {
          read(buffer, 0, atOnce ? workers : null);
          write(buffer, 0, atOnce ? workers : null);
        } finally {
          buffers.giveBack(buffer);
        }
      }
      for (int call = 0; call < route.writes().size(); call++) {
        copied += (long) route.writes().blocks(call) * BLOCK;
      }
    }
    markFresh(plan.requestPages(), plan.size());
    return copied;
  }

  /** Makes the reads of the request that was routed. Its buffer starts at byte {@code base}. */
  void read(ByteBuffer buffer, int base) throws IOException {
    read(buffer, base, workers);
  }

  /** Makes the writes of the request that was routed. */
  void write(ByteBuffer buffer, int base) throws IOException {
    for (int step = 0; step < plan.requestPages(); step++) {
      TierDevice device = devices.get(plan.tier(step, true));
      if (device.isBad(plan.slot(step, true))
          && (plan.filled(step) != 0 || (plan.isWrite() && keepsAll(step)))) {
        failedSteps.add(step);
        throw new IOException(device.name() + ": a page lies on a block that cannot be read");
      }
    }
    write(buffer, base, workers);
    markFresh(0, plan.requestPages());
  }

  /** Whether the writes would take longer than handing them to another thread. */
  boolean hasSlowWrites() {
    long nanos = 0;
    for (int call = 0; call < route.writes().size(); call++) {
      nanos += IoBatch.expectedNanos(devices, route.writes(), true, call);
    }
    return nanos >= LatencyEstimate.HAND_OVER_NANOS;
  }

  /** Marks clean pages as stale, since a failed plan may have changed only one of their copies. */
  void distrustCleanPages(int steps) {
    for (int step = 0; step < steps; step++) {
      if (!plan.wasDirty(step)) {
        devices.get(plan.tier(step, false)).markStale(plan.slot(step, false));
      }
    }
  }

  private boolean keepsAll(int step) {
    return (plan.held(step, false) & ~plan.held(step, true)) == 0;
  }

  private void markFresh(int first, int end) {
    for (int step = first; step < end; step++) {
      if (plan.filled(step) == plan.held(step, true) || (plan.writes(step) && parts.count() == 1)) {
        devices.get(plan.tier(step, true)).markFresh(plan.slot(step, true));
      }
    }
  }

  private void read(ByteBuffer buffer, int base, @Nullable WorkerPool pool) throws IOException {
    DeviceCalls reads = route.reads();
    if (reads.size() == 0) {
      return;
    }
    IoBatch batch = new IoBatch(devices, route, false, base);
    ByteBuffer overlays = reads.hasOverlays() ? buffers.poll(route.blocks() * BLOCK) : null;
    try {
      batch.execute(reads.hasOverlays() && overlays == null ? null : pool, buffer, overlays);
    } finally {
      buffers.giveBack(overlays);
    }
    IOException fatal = null;
    for (int call = 0; batch.hasFailed() && call < reads.size(); call++) {
      IOException failure = batch.failure(call);
      if (failure == null) {
        continue;
      } else if (reads.tier(call) == devices.home()
          || devices.get(reads.tier(call)).unflushed().hasDoubts()) {
        throw failure;
      }
      errors.add(failure);
      fatal = readOneByOne(call, buffer, base) ? fatal : failure;
    }
    if (fatal != null) {
      throw fatal;
    }
  }

  /** Rereads a failed call by blocks. Returns whether each could be read, here or from home. */
  private boolean readOneByOne(int call, ByteBuffer buffer, int base) throws IOException {
    DeviceCalls reads = route.reads();
    TierDevice device = devices.get(reads.tier(call));
    boolean whole = true;
    boolean answers = device.answers();
    for (int done = 0; done < reads.blocks(call); done++) {
      int at = reads.at(call) + done;
      int step = route.step(at);
      if (answers) {
        try {
          device.load(reads.address(call) + done, span(buffer, base, at, at + 1), route.block(at));
          continue;
        } catch (BlockChecksums.Mismatch e) {
          whole &= restore(device, reads.address(call) + done, at, buffer, base);
          continue;
        } catch (IOException e) {
          if (device.unflushed().hasDoubts()) {
            throw e;
          }
        }
        answers = device.answers();
      }
      if (answers) {
        device.markBad(plan.slot(step, false));
        failedSteps.add(step);
      }
      whole &= !isDirty(at);
      if (whole) {
        loadFromHome(at, buffer, base);
      }
    }
    return whole;
  }

  /**
   * Takes a block that fails its checksum from home, and rewrites its slot. Returns false if the
   * block is dirty, unless home's copy matches the checksum.
   */
  private boolean restore(TierDevice device, long block, int at, ByteBuffer buffer, int base)
      throws IOException {
    int step = route.step(at);
    long address = route.block(at);
    loadFromHome(at, buffer, base);
    if (isDirty(at)
        && !device.checksums().matches(block, span(buffer, base, at, at + 1), address)) {
      // The slot itself is sound, so a client may write there again. Only moves must skip it.
      if (step >= plan.requestPages()) {
        failedSteps.add(step);
      }
      return false;
    } else if (plan.tier(step, false) == plan.tier(step, true) && devices.isBegun()) {
      device.store(block, span(buffer, base, at, at + 1), index -> address, true);
    }
    return true;
  }

  private boolean isDirty(int at) {
    return (plan.dirty(route.step(at), false) & parts.of(route.block(at))) != 0;
  }

  private void loadFromHome(int at, ByteBuffer buffer, int base) throws IOException {
    long address = route.block(at);
    devices.get(devices.home()).load(address, span(buffer, base, at, at + 1), address);
  }

  private void write(ByteBuffer buffer, int base, @Nullable WorkerPool pool) throws IOException {
    DeviceCalls writes = route.writes();
    if (writes.size() == 0) {
      return;
    }
    IoBatch batch = new IoBatch(devices, route, true, base);
    batch.execute(pool, buffer, null);
    for (int call = 0; batch.hasFailed() && call < writes.size(); call++) {
      IOException failure = batch.failure(call);
      if (failure != null) {
        if (writes.tier(call) == devices.home()
            && plan.requestPages() == 0
            && !(failure instanceof NoSpaceException)) {
          findUnwritable(writes.at(call), writes.at(call) + writes.blocks(call), buffer, base);
        }
        throw failure;
      }
    }
  }

  /**
   * Finds the unwritable blocks at home, so the rest can go on. If all fail, the device is at
   * fault.
   */
  private void findUnwritable(int first, int end, ByteBuffer buffer, int base) {
    if (end - first == 1 || !devices.get(devices.home()).answers()) {
      return;
    }
    int before = failedSteps.size();
    for (int at = first; at < end; at++) {
      try {
        devices.writeHome(route.block(at), span(buffer, base, at, at + 1));
      } catch (IOException e) {
        failedSteps.add(route.step(at));
      }
    }
    if (failedSteps.size() - before == end - first) {
      failedSteps.size(before);
    } else {
      devices.get(devices.home()).backoff.reset();
    }
  }

  private static ByteBuffer span(ByteBuffer buffer, int base, int first, int end) {
    return buffer.limit(base + end * BLOCK).position(base + first * BLOCK);
  }
}
