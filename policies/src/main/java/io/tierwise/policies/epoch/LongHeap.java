package io.tierwise.policies.epoch;

/** A binary min-heap of a fixed size. Unlike the JDK's sorts and queues, it never allocates. */
final class LongHeap {
  private final long[] values;
  private int size;

  LongHeap(int capacity) {
    values = new long[capacity];
  }

  void clear() {
    size = 0;
  }

  boolean isEmpty() {
    return size == 0;
  }

  void add(long value) {
    int at = size++;
    for (; at > 0 && values[(at - 1) / 2] > value; at = (at - 1) / 2) {
      values[at] = values[(at - 1) / 2];
    }
    values[at] = value;
  }

  long least() {
    return values[0];
  }

  long take() {
    long least = values[0];
    long last = values[--size];
    int at = 0;
    for (int child = 1; child < size; child = 2 * at + 1) {
      child += child + 1 < size && values[child + 1] < values[child] ? 1 : 0;
      if (last <= values[child]) {
        break;
      }
      values[at] = values[child];
      at = child;
    }
    values[at] = last;
    return least;
  }
}
