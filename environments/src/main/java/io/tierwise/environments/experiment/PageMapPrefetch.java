package io.tierwise.environments.experiment;

import io.tierwise.environments.workload.Workload;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.trace.TraceCursor;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.Op;

/**
 * Reads a few requests ahead of a simulation, so that its cache misses in the page map overlap. The
 * policy does not see them any earlier.
 */
final class PageMapPrefetch extends TraceCursor {
  private static final int REQUESTS = 64;

  /** The map of fewer pages stays in the processor's cache anyway. */
  static final int LEAST_PAGES = 1 << 15;

  private final TraceReader source;
  private final Engine engine;
  private final int pageBytes;
  private final long[] pages = new long[REQUESTS];
  private final long[] times = new long[REQUESTS];
  private final long[] offsets = new long[REQUESTS];
  private final int[] sizes = new int[REQUESTS];
  private final long[] services = new long[REQUESTS];
  private final Op[] ops = new Op[REQUESTS];
  private int count;
  private int at = -1;
  private boolean ended;

  private PageMapPrefetch(TraceReader source, Engine engine) {
    this.source = source;
    this.engine = engine;
    pageBytes = engine.tiers().pageBytes();
  }

  /** A reader of the workload's requests, for this host alone. */
  static TraceReader open(Workload workload, StorageHost host) {
    TraceReader source = workload.trace().open();
    return host instanceof Simulator simulator && workload.stats().distinctPages() >= LEAST_PAGES
        ? new PageMapPrefetch(source, simulator.engine())
        : source;
  }

  @Override
  public boolean nextOperation() {
    if (++at >= count) {
      refill();
    }
    return at < count && moveTo(times[at], ops[at], offsets[at], sizes[at], services[at]);
  }

  private void refill() {
    at = 0;
    for (count = 0; count < REQUESTS && !ended; ) {
      ended = !source.nextOperation();
      if (!ended) {
        times[count] = source.timeNanos();
        offsets[count] = source.offset();
        pages[count] = source.firstPage(pageBytes);
        sizes[count] = source.size();
        services[count] = source.serviceNanos();
        ops[count++] = source.op();
      }
    }
    engine.warm(pages, count);
  }

  @Override
  public void close() {
    source.close();
  }
}
