package io.tierwise.policies.foresight;

import io.tierwise.storage.policy.Page;
import java.util.Arrays;

/**
 * What has happened lately in each aligned area of the address space, which is all that is known of
 * a page before its first use. The table is direct-mapped, so a new area displaces an old one.
 */
final class Areas {
  static final int NONE = -1;
  private static final int MOST_ROWS = 1 << 16;
  private static final int PART_BITS = 6;

  private final int areaBits;
  private final long capacity;
  private final long[] area;

  /** When the area was last used. The heats are as of then. */
  private final long[] usedAt;

  /** A bit for each 64th of the area that was used. */
  private final long[] touched;

  private final long[] lastEnd;
  private final float[] reads;
  private final float[] writes;

  /** Reads of pages that had not been used for long. */
  private final float[] coldReads;

  Areas(int areaBits, long capacityPages) {
    this.areaBits = areaBits;
    capacity = capacityPages;
    int rows = (int) Math.min(MOST_ROWS, Long.highestOneBit(Math.max(2048, capacityPages)) * 2);
    area = new long[rows];
    Arrays.fill(area, NONE);
    usedAt = new long[rows];
    touched = new long[rows];
    lastEnd = new long[rows];
    reads = new float[rows];
    writes = new float[rows];
    coldReads = new float[rows];
  }

  void record(long first, int pages, boolean write, boolean cold, long now) {
    long end = first + pages;
    for (long number = first >> areaBits; number <= (end - 1) >> areaBits; number++) {
      int row = rowOf(number);
      boolean known = area[row] == number;
      float left = known ? cooling(row, now) : 0;
      long from = part(Math.max(first, number << areaBits));
      long to = part(Math.min(end, (number + 1) << areaBits) - 1);
      area[row] = number;
      usedAt[row] = now;
      touched[row] = (known ? touched[row] : 0) | (-1L >>> (63 - (to - from))) << from;
      lastEnd[row] = end;
      reads[row] = reads[row] * left + (write ? 0 : 1);
      writes[row] = writes[row] * left + (write ? 1 : 0);
      coldReads[row] = coldReads[row] * left + (!write && cold ? 1 : 0);
    }
  }

  /** The row of the area that holds a page, or {@link #NONE}. */
  int find(long page) {
    int row = rowOf(page >> areaBits);
    return page >= 0 && area[row] == page >> areaBits ? row : NONE;
  }

  long age(int row, long now) {
    return row == NONE ? Page.NEVER : now - usedAt[row];
  }

  /** Where the area's last request ended. */
  long lastEnd(int row) {
    return row == NONE ? Page.NONE : lastEnd[row];
  }

  boolean wasTouched(int row, long page) {
    return row != NONE && (touched[row] >>> part(page) & 1) != 0;
  }

  /** Writes four inputs: the heat of reads, of cold reads and of writes, and the share used. */
  int describe(int row, long now, float[] state, int at) {
    if (row == NONE) {
      Arrays.fill(state, at, at + 4, -1);
    } else {
      float left = cooling(row, now);
      state[at] = Scale.count(reads[row] * left);
      state[at + 1] = Scale.count(coldReads[row] * left);
      state[at + 2] = Scale.count(writes[row] * left);
      state[at + 3] = Long.bitCount(touched[row]) / 32f - 1;
    }
    return at + 4;
  }

  /** A hyperbola, since it is cheaper than an exponential. */
  private float cooling(int row, long now) {
    return 1 / (1 + (float) (now - usedAt[row]) / (float) capacity);
  }

  private long part(long page) {
    return (page >> (areaBits - PART_BITS)) & 63;
  }

  private int rowOf(long number) {
    return (int) ((number * 0x9E3779B97F4A7C15L) >>> 40) & (area.length - 1);
  }
}
