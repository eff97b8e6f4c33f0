package io.tierwise.storage.engine;

import java.util.Arrays;

/**
 * The fields of the page map's entries. An entry's fields lie side by side, so that using a page
 * costs one or two cache misses, and in blocks, so that growing copies nothing.
 */
final class Entries {
  // Each of these takes two ints.
  static final int PAGE = 0;
  static final int ACCESSED_AT = 2;
  static final int MOVED_AT = 13;

  static final int TIER = 4;
  static final int SLOT = 5;
  static final int OLDER = 6;
  static final int NEWER = 7;
  static final int INTERVAL = 8;
  static final int READS = 9;
  static final int WRITES = 10;

  /** The length of the last request, negated for a write. */
  static final int LAST_REQUEST = 11;

  /** Where its tier's list of members has it. */
  static final int POSITION = 12;

  private static final int FIELDS = 15;
  private static final int BLOCK_BITS = 10;
  private static final int BLOCK_ENTRIES = 1 << BLOCK_BITS;

  private int[][] blocks = new int[1][];
  private int size;

  /** Adds an entry and returns its number. */
  int add() {
    int block = size >> BLOCK_BITS;
    if (block == blocks.length) {
      blocks = Arrays.copyOf(blocks, 2 * block);
    }
    if (size % BLOCK_ENTRIES == 0) {
      blocks[block] = new int[BLOCK_ENTRIES * FIELDS];
    }
    return size++;
  }

  int get(int entry, int field) {
    return blocks[entry >> BLOCK_BITS][at(entry, field)];
  }

  void set(int entry, int field, int value) {
    blocks[entry >> BLOCK_BITS][at(entry, field)] = value;
  }

  long getLong(int entry, int field) {
    return (long) get(entry, field) << Integer.SIZE | Integer.toUnsignedLong(get(entry, field + 1));
  }

  void setLong(int entry, int field, long value) {
    set(entry, field, (int) (value >> Integer.SIZE));
    set(entry, field + 1, (int) value);
  }

  private static int at(int entry, int field) {
    return (entry & (BLOCK_ENTRIES - 1)) * FIELDS + field;
  }
}
