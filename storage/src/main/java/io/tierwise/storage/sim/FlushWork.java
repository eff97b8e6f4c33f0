package io.tierwise.storage.sim;

import io.tierwise.storage.device.DeviceModel;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.policy.Tiers;
import it.unimi.dsi.fastutil.ints.IntArrayFIFOQueue;

/**
 * The device calls that a volume's next commit would make, one after another. A client's flush
 * commits only the pages that clients wrote: it flushes the devices that hold them, and writes a
 * faster tier's map if that has changed. A background commit covers the moves too. A set of tiers
 * is an int with a bit for each.
 */
final class FlushWork {
  private static final int METADATA_BYTES = 4096;

  private final Tiers tiers;
  private final ModelledDevices devices;
  private final int home;

  // The tiers that hold clients' writes, and those whose maps these have changed.
  private int written;
  private int remapped;

  /** The tiers whose data or maps only moves have changed. */
  private int moved;

  private int slotsLeft;
  private long accessesAtFlush;

  /** The calls of the commit that is under way: twice the tier, plus one for a write. */
  private final IntArrayFIFOQueue calls = new IntArrayFIFOQueue();

  FlushWork(Tiers tiers, ModelledDevices devices) {
    this.tiers = tiers;
    this.devices = devices;
    home = tiers.home();
  }

  /** Takes note of a plan that was committed. */
  void add(Plan plan) {
    written |= plan.isDiscard() ? 1 << home : 0;
    for (int step = 0; step < plan.size(); step++) {
      int from = plan.tier(step, false);
      int to = plan.tier(step, true);
      boolean cleaned = (plan.dirty(step, false) & ~plan.dirty(step, true)) != 0;
      boolean changesMap = from != to || plan.held(step, false) != plan.held(step, true);
      int faster = (1 << from | 1 << to) & ~(1 << home);
      slotsLeft += from != to && from != home ? 1 : 0;
      if (plan.writes(step) || plan.isDiscard()) {
        written |= 1 << to | (plan.mirrors(step) ? 1 << home : 0);
        boolean concernsDirty = plan.wasDirty(step) || plan.dirty(step, true) != 0;
        remapped |= concernsDirty && (changesMap || cleaned) ? faster : 0;
      } else if (cleaned
          && tiers.page(plan.page(step)).age() <= tiers.accesses() - accessesAtFlush) {
        // Home now holds what a client has probably written since its last flush.
        written |= 1 << home;
      }
      moved |= (changesMap || cleaned ? faster : 0) | (cleaned ? 1 << home : 0);
    }
  }

  boolean isEmpty() {
    return (written | moved) == 0;
  }

  /** How many slots pages have left since the last background commit. */
  int slotsLeft() {
    return slotsLeft;
  }

  /** Flushes home if it needs that, ahead of a background commit. Returns when that ends. */
  long flushHome(long nowNanos) {
    boolean needed = ((written | moved) & 1 << home) != 0;
    written &= ~(1 << home);
    moved &= ~(1 << home);
    return needed ? devices.get(home).flush(nowNanos) : nowNanos;
  }

  /** Begins a commit, whose calls {@link #makeCall} then makes. */
  void begin(boolean background) {
    if (background) {
      remapped |= moved & ~(1 << home);
      moved &= 1 << home;
      slotsLeft = 0;
    }
    if ((written & 1 << home) != 0) {
      moved &= ~(1 << home);
      calls.enqueue(2 * home);
    }
    for (int tier = 0; tier < home; tier++) {
      // The checksums of new slots and their data, and then the map that points to them.
      for (int round = 0; round < 2 && (remapped & 1 << tier) != 0; round++) {
        calls.enqueue(2 * tier + 1);
        calls.enqueue(2 * tier);
      }
      if ((written & ~remapped & 1 << tier) != 0) {
        calls.enqueue(2 * tier);
      }
    }
    written = 0;
    remapped = 0;
    accessesAtFlush = tiers.accesses();
  }

  boolean hasCalls() {
    return !calls.isEmpty();
  }

  /** Makes the commit's next call, and returns when it ends. */
  long makeCall(long nowNanos) {
    int call = calls.dequeueInt();
    DeviceModel device = devices.get(call / 2);
    return call % 2 == 0
        ? device.flush(nowNanos)
        : device.submit(nowNanos, true, 0, METADATA_BYTES);
  }
}
