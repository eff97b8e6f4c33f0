package io.tierwise.policies.plus;

import java.util.Arrays;

/**
 * What has happened lately around each page, in regions of 64 pages. It is all that is known of a
 * page before its first use. The table is direct-mapped, so a new region displaces an old one.
 */
final class Neighbourhoods {
  static final int REGION_BITS = 6;
  static final int NONE = -1;

  private static final int MOST_REGIONS = 1 << 18;

  /** Longer runs are no likelier to go on, and too rare to learn from. */
  static final int LONGEST_STREAM = 15;

  private final long[] region;
  private final float coolingPerAccess;

  /** When the region was last used. The heats are as of then. */
  final long[] usedAt;

  /** A bit for each page that was used. */
  final long[] touched;

  /** Where the last request ended, and how many requests in a row led up to there. */
  final long[] streamEnd;

  final int[] streamRequests;

  /** The length of the last request, negated for a write. */
  final int[] lastRequest;

  final float[] readHeat;
  final float[] writeHeat;

  /** Reads of pages that had not been used before. */
  final float[] freshHeat;

  Neighbourhoods(long capacityPages, double horizonAccesses) {
    int size = (int) Math.min(MOST_REGIONS, Long.highestOneBit(Math.max(1024, capacityPages)) * 2);
    coolingPerAccess = (float) (1 / horizonAccesses);
    region = new long[size];
    Arrays.fill(region, NONE);
    usedAt = new long[size];
    touched = new long[size];
    streamEnd = new long[size];
    streamRequests = new int[size];
    lastRequest = new int[size];
    readHeat = new float[size];
    writeHeat = new float[size];
    freshHeat = new float[size];
  }

  /** The row of the region that holds a page, or {@link #NONE}. */
  int find(long page) {
    int row = rowOf(page >> REGION_BITS);
    return page >= 0 && region[row] == page >> REGION_BITS ? row : NONE;
  }

  /**
   * The row that was used last of the page's own region and those on either side: streams run
   * across.
   */
  int nearest(long page) {
    return later(
        later(find(page), find(page - (1 << REGION_BITS))), find(page + (1 << REGION_BITS)));
  }

  private int later(int row, int other) {
    return row == NONE || (other != NONE && usedAt[other] > usedAt[row]) ? other : row;
  }

  /** What is left of a region's heat. A hyperbola, since it is cheaper than an exponential. */
  float cooling(int row, long now) {
    return 1 / (1 + (float) (now - usedAt[row]) * coolingPerAccess);
  }

  /** Returns the request's number in its run of sequential ones. */
  int record(long first, int pages, boolean write, long now) {
    long end = first + pages;
    int stream = 1;
    int before = find(first - 1);
    // An unaligned request starts on the page that the one before it ended on.
    if (before != NONE
        && first <= streamEnd[before]
        && first >= streamEnd[before] - 1
        && end > streamEnd[before]) {
      stream = Math.min(LONGEST_STREAM, streamRequests[before] + 1);
    }
    for (long page = first; page < end; page = (page | 63) + 1) {
      int row = claim(page >> REGION_BITS, now);
      long bits = (-1L >>> (64 - Math.min(end - page, 64 - (page & 63)))) << page;
      float left = cooling(row, now);
      readHeat[row] = readHeat[row] * left + (write ? 0 : 1);
      writeHeat[row] = writeHeat[row] * left + (write ? 1 : 0);
      freshHeat[row] = freshHeat[row] * left + (!write && (bits & ~touched[row]) != 0 ? 1 : 0);
      touched[row] |= bits;
      usedAt[row] = now;
      streamEnd[row] = end;
      streamRequests[row] = stream;
      lastRequest[row] = write ? -pages : pages;
    }
    return stream;
  }

  private int claim(long number, long now) {
    int row = rowOf(number);
    if (region[row] != number) {
      region[row] = number;
      usedAt[row] = now;
      touched[row] = 0;
      readHeat[row] = 0;
      writeHeat[row] = 0;
      freshHeat[row] = 0;
    }
    return row;
  }

  private int rowOf(long number) {
    return (int) ((number * 0x9E3779B97F4A7C15L) >>> 40) & (region.length - 1);
  }
}
