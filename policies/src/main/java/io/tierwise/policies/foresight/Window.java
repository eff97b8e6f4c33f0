package io.tierwise.policies.foresight;

/** The pages on one side of a read, in stretches from the nearest outwards. */
final class Window {
  private static final int MOST_STRETCHES = 16;

  private final int[] lengths = new int[MOST_STRETCHES];
  private final float[] chances = new float[MOST_STRETCHES];
  private final float[] shares = new float[MOST_STRETCHES];
  private int stretches;
  private long nearest;
  private int direction;

  /** What each page that is read costs at best when it is left to a miss. */
  float missNanos;

  /** How many pages between the read and the window are already fast. */
  long skipped;

  void start(long page, int towards, long skippedPages) {
    nearest = page;
    direction = towards;
    skipped = skippedPages;
    stretches = 0;
  }

  void clear() {
    stretches = 0;
  }

  void add(int pages, int pagesAtHome, float chance) {
    shares[stretches] = (float) pagesAtHome / (float) pages;
    lengths[stretches] = pages;
    chances[stretches++] = chance;
  }

  /** Drops so many of the nearest pages. */
  void drop(int pages) {
    nearest += (long) direction * pages;
    skipped += pages;
    int count = 0;
    int left = pages;
    while (count < stretches && left >= lengths[count]) {
      left -= lengths[count++];
    }
    if (count < stretches) {
      lengths[count] -= left;
    }
    stretches -= count;
    System.arraycopy(lengths, count, lengths, 0, stretches);
    System.arraycopy(chances, count, chances, 0, stretches);
    System.arraycopy(shares, count, shares, 0, stretches);
  }

  boolean isFull() {
    return stretches == MOST_STRETCHES;
  }

  int stretches() {
    return stretches;
  }

  int length(int stretch) {
    return lengths[stretch];
  }

  /** About how many of a stretch's pages are at home. A fetch passes over the others. */
  float wanted(int stretch) {
    return shares[stretch] * (float) lengths[stretch];
  }

  /** The chance that each page of a stretch is read soon. */
  float chance(int stretch) {
    return chances[stretch];
  }

  long page(int index) {
    return nearest + (long) direction * index;
  }

  /** The lowest of the nearest so many pages. */
  long lowest(int pages) {
    return Math.min(nearest, page(pages - 1));
  }
}
