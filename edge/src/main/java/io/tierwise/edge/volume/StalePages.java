package io.tierwise.edge.volume;

import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Plan;
import it.unimi.dsi.fastutil.longs.LongArrayList;

/** The clean pages whose slots were stale when the volume was opened, in address order. */
final class StalePages {
  private LongArrayList pages = new LongArrayList();
  private int next;

  StalePages(Contents stored) {
    stored.forEach(
        (page, tier, slot, clean) -> {
          if (clean && stored.devices().get(tier).isStale(slot)) {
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
    if (isEmpty() || !engine.planVisit(plan, nowNanos, pages.getLong(next), Scratch.COPY_PAGES)) {
      return false;
    }
    long end = pages.getLong(next) + Scratch.COPY_PAGES;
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
