package io.tierwise.policies.mover;

import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.Arrays;

/**
 * Counts how often the pages after a read are read soon, by the length of the read's run and by
 * their distance from it. Each read leaves a mark on one such page, in a table of fixed size.
 */
final class Followers {
  /** Runs of 1 request, of 2 or 3, of 4 to 7, and so on. */
  private static final int RUN_CLASSES = 5;

  private static final int NEAREST_BYTES = 16 << 10;
  private static final int FARTHEST_BYTES = 512 << 10;
  private static final int MARKS = 1 << 16;

  /** Counts are halved at this many marks, so that they follow a change of workload. */
  private static final int MEMORY = 512;

  /** So many marks are taken to have failed before the first, or one success would be a rule. */
  private static final int DOUBT = 4;

  private static final long NO_PAGE = -1;

  private final Tiers tiers;
  private final int nearestPages;
  private final int bands;
  private final float[] marked;
  private final float[] followed;
  private final long[] markPage = new long[MARKS];
  private final long[] markedAt = new long[MARKS];
  private final byte[] markCell = new byte[MARKS];
  private long reads;

  Followers(Tiers tiers) {
    this.tiers = tiers;
    nearestPages = Math.max(1, NEAREST_BYTES / tiers.pageBytes());
    bands = 1 + log2(Math.max(1, FARTHEST_BYTES / tiers.pageBytes() / nearestPages));
    marked = new float[RUN_CLASSES * bands];
    followed = new float[RUN_CLASSES * bands];
    Arrays.fill(markPage, NO_PAGE);
  }

  /** A copy of the counts, without the marks. */
  float[][] counts() {
    return new float[][] {marked.clone(), followed.clone()};
  }

  /** Takes the {@link #counts} of another with the same size of page. */
  void inherit(float[][] counts) {
    System.arraycopy(counts[0], 0, marked, 0, marked.length);
    System.arraycopy(counts[1], 0, followed, 0, followed.length);
  }

  void record(Request request) {
    long end = request.firstPage() + request.pages();
    for (long page = request.firstPage(); page < end; page++) {
      int row = rowOf(page);
      if (markPage[row] == page) {
        markPage[row] = NO_PAGE;
        boolean soon = tiers.accesses() - markedAt[row] < tiers.capacity(0);
        followed[markCell[row]] += soon && !request.isWrite() ? 1 : 0;
      }
    }
    if (!request.isWrite()) {
      mark(end, firstCell(request));
    }
  }

  /** How many of the pages after a read each have more than this chance of being read soon. */
  int reach(Request read, double chance) {
    int band = 0;
    for (int cell = firstCell(read);
        band < bands && followed[cell] > chance * (marked[cell] + DOUBT);
        cell++) {
      band++;
    }
    return start(band);
  }

  private void mark(long end, int firstCell) {
    long draw = HashCommon.mix(++reads) >>> 1;
    int band = (int) (draw % bands);
    long page = end + start(band) + draw / bands % (start(band + 1) - start(band));
    int row = rowOf(page);
    if (markPage[row] == page || tiers.page(page).tier() != tiers.home()) {
      return;
    }
    int cell = firstCell + band;
    markPage[row] = page;
    markedAt[row] = tiers.accesses();
    markCell[row] = (byte) cell;
    if (++marked[cell] > MEMORY) {
      marked[cell] /= 2;
      followed[cell] /= 2;
    }
  }

  /** Each band of distances reaches twice as far as the one before. */
  private int start(int band) {
    return band == 0 ? 0 : nearestPages << (band - 1);
  }

  private int firstCell(Request read) {
    return bands * Math.min(RUN_CLASSES - 1, log2(read.runPages() / read.pages()));
  }

  private static int log2(long number) {
    return Long.SIZE - 1 - Long.numberOfLeadingZeros(number);
  }

  /** Neighbours get neighbouring rows, so that a long request reads the table in order. */
  private static int rowOf(long page) {
    return (int) (HashCommon.mix(page >> 8) + page) & (MARKS - 1);
  }
}
