package io.tierwise.edge.volume;

import java.util.Arrays;

/** What the map says of one slot, as a long. Zero is an empty slot. */
final class Cell {
  static final long EMPTY = 0;

  /** The page may differ from its copy at home. */
  static final long DIRTY = 1L << 62;

  /** The slot could not be read, and is never used again. */
  static final long RETIRED = 1L << 61;

  /** The page is clean, but must be read from home before its slot is believed. */
  static final long STALE = 1L << 60;

  /**
   * The page was clean, but may be written without another word to the map. A recovery compares it
   * with home to find out.
   */
  static final long PRESUMED = 1L << 59;

  private static final long PAGE_BITS = (1L << 40) - 1;

  private Cell() {}

  static long of(long page, boolean dirty) {
    return (page + 1) | (dirty ? DIRTY : 0);
  }

  static boolean holdsPage(long cell) {
    return (cell & PAGE_BITS) != 0;
  }

  static long page(long cell) {
    return (cell & PAGE_BITS) - 1;
  }

  /** The pages that may differ from home. */
  static ByteRanges dirtyPages(long[] cells) {
    ByteRanges dirty = new ByteRanges();
    Arrays.stream(cells).filter(Cell::binds).forEach(cell -> dirty.addPage(page(cell)));
    return dirty;
  }

  /** Whether a recovery would believe the slot rather than home. */
  static boolean binds(long cell) {
    return (cell & (DIRTY | PRESUMED)) != 0;
  }

  static boolean isDirty(long cell) {
    return (cell & DIRTY) != 0;
  }
}
