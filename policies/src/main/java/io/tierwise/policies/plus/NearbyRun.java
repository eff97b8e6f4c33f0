package io.tierwise.policies.plus;

/**
 * The pages at home on one side of a read, in stretches, with what fetching up to each would gain.
 */
final class NearbyRun {
  private static final int MOST_STRETCHES = 32;

  private final int direction;
  private final int[] pagesUpTo = new int[MOST_STRETCHES];
  private final float[] gainUpTo = new float[MOST_STRETCHES];
  private final float[] worth = new float[MOST_STRETCHES];
  private long nearest;
  private int stretches;

  /** Runs towards higher pages with 1, and lower with -1. */
  NearbyRun(int direction) {
    this.direction = direction;
  }

  int direction() {
    return direction;
  }

  void start(long nearestPage) {
    nearest = nearestPage;
    stretches = 0;
  }

  void clear() {
    stretches = 0;
  }

  boolean isFull() {
    return stretches == MOST_STRETCHES;
  }

  void add(int pages, float worthEach, float gainEach) {
    pagesUpTo[stretches] = pages + (stretches == 0 ? 0 : pagesUpTo[stretches - 1]);
    gainUpTo[stretches] = pages * gainEach + (stretches == 0 ? 0 : gainUpTo[stretches - 1]);
    worth[stretches++] = worthEach;
  }

  int stretches() {
    return stretches;
  }

  int pages(int lastStretch) {
    return pagesUpTo[lastStretch];
  }

  float gain(int lastStretch) {
    return gainUpTo[lastStretch];
  }

  float worth(int stretch) {
    return worth[stretch];
  }

  /** The page at this distance from the nearest. */
  long page(int distance) {
    return nearest + (long) direction * distance;
  }

  long lowestPage(int lastStretch) {
    return Math.min(nearest, page(pagesUpTo[lastStretch] - 1));
  }
}
