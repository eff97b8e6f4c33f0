package io.tierwise.environments.schedule;

import io.tierwise.policies.schedule.Pools;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceCursor;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.Op;
import io.tierwise.storage.trace.format.ReadSummary;
import java.util.Arrays;

/**
 * Reads of whole objects, as a trace that can be packed and sent like any other. Each object lies
 * at its own offset of the last volume, which is how {@link Accesses} tells them from blocks.
 */
final class ObjectTrace implements Trace {
  static final long BASE = (long) (TraceReader.LIMIT_VOLUMES - 1) << TraceReader.VOLUME_BITS;
  static final int MOST_BLOCKS = 5;
  static final int OBJECT_BITS = 20;

  private final String name;
  private final ReadSummary reading;
  private final long[] events;
  private final int[] blocks;

  /** Keeps, and sorts, events made by {@link #event}; {@code blocks} has each object's size. */
  ObjectTrace(String name, ReadSummary reading, long[] events, int[] blocks) {
    this.name = reading.label(name);
    this.reading = reading;
    this.events = events;
    this.blocks = blocks;
    Arrays.sort(events);
  }

  static long event(long seconds, int object) {
    return (seconds << OBJECT_BITS) | object;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public TraceReader open() {
    return new TraceCursor() {
      private int at = -1;

      @Override
      public ReadSummary reading() {
        return reading;
      }

      @Override
      public boolean nextOperation() {
        if (++at >= events.length) {
          return false;
        }
        int object = (int) (events[at] & ((1 << OBJECT_BITS) - 1));
        long offset = BASE + (long) object * MOST_BLOCKS * Pools.BLOCK_BYTES;
        long timeNanos = (events[at] >> OBJECT_BITS) * 1_000_000_000L;
        return moveTo(timeNanos, Op.READ, offset, blocks[object] * Pools.BLOCK_BYTES, 0);
      }

      @Override
      public void close() {}
    };
  }
}
