package io.tierwise.learners.internal.c51;

import it.unimi.dsi.fastutil.HashCommon;
import java.util.Arrays;

/** Numbers the distinct states that it is shown, from 0. It does not allocate. */
final class StateIndex {
  private final int features;
  private final float[] states;
  private final int[] tags;

  /** Open addressing; a slot holds a number plus one, or zero. */
  private final int[] slots;

  private int size;

  StateIndex(int features, int capacity) {
    this.features = features;
    states = new float[features * capacity];
    tags = new int[capacity];
    slots = new int[4 * Integer.highestOneBit(capacity)];
  }

  int size() {
    return size;
  }

  void clear() {
    if (size > 0) {
      Arrays.fill(slots, 0);
      size = 0;
    }
  }

  /** The number of a row's state under a tag, such as an action. A new one gets {@link #size}. */
  int number(float[] rows, int row, int tag) {
    int from = row * features;
    int hash = tag;
    for (int i = from; i < from + features; i++) {
      hash = Integer.rotateLeft(hash, 5) ^ Float.floatToRawIntBits(rows[i]);
    }
    int slot = HashCommon.murmurHash3(hash) & (slots.length - 1);
    for (; slots[slot] != 0; slot = (slot + 1) & (slots.length - 1)) {
      int known = slots[slot] - 1;
      if (tags[known] == tag
          && Arrays.equals(
              states, known * features, (known + 1) * features, rows, from, from + features)) {
        return known;
      }
    }
    System.arraycopy(rows, from, states, size * features, features);
    tags[size] = tag;
    slots[slot] = ++size;
    return size - 1;
  }
}
