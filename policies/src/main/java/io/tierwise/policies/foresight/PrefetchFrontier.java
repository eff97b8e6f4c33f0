package io.tierwise.policies.foresight;

import io.tierwise.policies.core.PageQueries;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;
import java.util.function.IntSupplier;

/** Finds the nearest page at home beside a read, beyond what has been prefetched already. */
final class PrefetchFrontier {
  private static final int STREAMS = 16;

  // The most pages that are checked one by one, behind a read and ahead of it.
  private static final int PROBES_BEHIND = 2;
  private static final int MAX_PROBES_AHEAD = 64;

  private final Tiers tiers;
  private final IntSupplier reachPages;

  // The ranges that were last prefetched for some streams, so that their ends need no search.
  private final long[] starts = new long[STREAMS];
  private final long[] ends = new long[STREAMS];
  private int lastReplaced;

  PrefetchFrontier(Tiers tiers, IntSupplier reachPages) {
    this.tiers = tiers;
    this.reachPages = reachPages;
  }

  /** The first page at home from {@code from} on, or {@link Page#NONE} if none is near enough. */
  long nearestAtHome(long from, int direction, int readPages) {
    long start = from;
    for (int stream = 0; direction > 0 && stream < STREAMS; stream++) {
      if (from >= starts[stream] && from < ends[stream] && !PageQueries.isAtHome(tiers, from)) {
        start = Math.max(start, ends[stream]);
      }
    }
    int probes = direction < 0 ? PROBES_BEHIND : Math.min(MAX_PROBES_AHEAD, 4 * readPages + 4);
    boolean inReach = start - from < reachPages.getAsInt();
    for (int probe = 0; probe < probes && inReach; probe++) {
      long page = start + (long) direction * probe;
      if (PageQueries.isAtHome(tiers, page)) {
        return page;
      }
    }
    return Page.NONE;
  }

  /** Extends the range that ends at {@code start}, or else replaces the oldest range. */
  void prefetched(long start, long end) {
    for (int stream = 0; stream < STREAMS; stream++) {
      if (ends[stream] == start) {
        ends[stream] = end;
        starts[stream] = Math.max(starts[stream], end - 2L * reachPages.getAsInt());
        return;
      }
    }
    lastReplaced = (lastReplaced + 1) % STREAMS;
    starts[lastReplaced] = start;
    ends[lastReplaced] = end;
  }
}
