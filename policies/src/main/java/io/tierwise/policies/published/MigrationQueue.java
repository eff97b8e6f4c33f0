package io.tierwise.policies.published;

/** The moves that the migration agent has decided on and that wait for a chance, oldest first. */
final class MigrationQueue {
  private final long[] pages;
  private final long[] states;
  private final int[] tiers;
  private int size;

  MigrationQueue(int capacity) {
    pages = new long[capacity];
    states = new long[capacity];
    tiers = new int[capacity];
  }

  int size() {
    return size;
  }

  boolean isFull() {
    return size == pages.length;
  }

  long page(int position) {
    return pages[position];
  }

  /** The state in which the move was decided. */
  long state(int position) {
    return states[position];
  }

  int tier(int position) {
    return tiers[position];
  }

  void add(long page, long state, int tier) {
    pages[size] = page;
    states[size] = state;
    tiers[size++] = tier;
  }

  /** The position of a page, or -1. */
  int find(long page) {
    for (int position = 0; position < size; position++) {
      if (pages[position] == page) {
        return position;
      }
    }
    return -1;
  }

  void remove(int position) {
    int after = --size - position;
    System.arraycopy(pages, position + 1, pages, position, after);
    System.arraycopy(states, position + 1, states, position, after);
    System.arraycopy(tiers, position + 1, tiers, position, after);
  }
}
