package io.tierwise.edge.volume.internal.background;

import io.tierwise.edge.volume.internal.device.TierDevice;
import io.tierwise.edge.volume.internal.format.Contents;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Plan;
import it.unimi.dsi.fastutil.longs.LongArrayList;

/** The clean pages whose slots were stale when the volume was opened, in address order. */
public final class StalePages {
  private static final int BATCH_BYTES = 256 << 10;

  private LongArrayList pages = new LongArrayList();
  private final int batchPages;
  private int next;

  public StalePages(Contents stored) {
    batchPages = Math.max(1, BATCH_BYTES / stored.config().pageBytes());
    pages.ensureCapacity(stored.devices().stream().mapToInt(TierDevice::staleSlots).sum());
    stored.forEach(
        (page, tier, slot, held, dirty) -> {
          if (dirty == 0 && stored.devices().get(tier).isStale(slot)) {
            pages.add(page);
          }
        });
    pages.unstableSort(null);
  }

  boolean isEmpty() {
    return next == pages.size();
  }

  /** Plans a visit to the next of them, if home is idle. The plan may be empty. */
  boolean plan(Engine engine, Plan plan, long nowNanos) {
    if (isEmpty() || !engine.planVisit(plan, nowNanos, pages.getLong(next), batchPages)) {
      return false;
    }
    long end = pages.getLong(next) + batchPages;
    while (!isEmpty() && pages.getLong(next) < end) {
      next++;
    }
    if (isEmpty()) {
      pages = new LongArrayList();
      next = 0;
    }
    return true;
  }
}
