package io.tierwise.storage.engine;

import io.tierwise.storage.policy.Page;
import java.util.Arrays;

/**
 * The fields of the page map's entries, 56 bytes each. An entry's fields lie side by side, so that
 * using a page costs one or two cache misses, and in blocks, so that growing copies nothing.
 */
final class Entries {
  /** The next entry in its bucket of the {@link PageIndex}. */
  static final int CHAIN = 2;

  static final int OLDER = 3;
  static final int NEWER = 4;

  /** Where its tier's list of members has it. */
  static final int POSITION = 13;

  // Flags, in the low bits of USES.
  static final int CLEANING = 1;
  static final int FAULTY = 2;

  // Two ints.
  private static final int PAGE = 0;

  /** The tier above the slot. */
  private static final int PLACE = 5;

  /** The dirty parts above those that the slot holds. */
  private static final int PARTS = 6;

  /** Two ints: reads, writes, the last request's length, whether it wrote, and the flags. */
  private static final int USES = 7;

  private static final int INTERVAL = 9;

  // Two clocks of 48 bits, which may wrap. Each is one ahead, so that zero means never.
  private static final int ACCESSED_LOW = 10;
  private static final int CLOCKS_HIGH = 11;
  private static final int MOVED_LOW = 12;
  private static final long CLOCK_MASK = (1L << 48) - 1;

  private static final int SLOT_BITS = 29;
  private static final int HALF = 0xffff;
  private static final int WROTE = 4;
  private static final int LENGTH_SHIFT = 3;
  private static final int MOST_LENGTH = (1 << 17) - 1;
  private static final int WRITES_SHIFT = 20;
  private static final int READS_SHIFT = 42;
  private static final int MOST_USES = (1 << 22) - 1;

  private static final int FIELDS = 14;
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

  /** Makes it the entry of a page with no history. */
  void clear(int entry, long page) {
    Arrays.fill(blocks[entry >> BLOCK_BITS], at(entry, 0), at(entry, FIELDS), 0);
    setLong(entry, PAGE, page);
  }

  int get(int entry, int field) {
    return blocks[entry >> BLOCK_BITS][at(entry, field)];
  }

  void set(int entry, int field, int value) {
    blocks[entry >> BLOCK_BITS][at(entry, field)] = value;
  }

  long page(int entry) {
    return getLong(entry, PAGE);
  }

  int tier(int entry) {
    return get(entry, PLACE) >>> SLOT_BITS;
  }

  int slot(int entry) {
    return get(entry, PLACE) & ((1 << SLOT_BITS) - 1);
  }

  void setPlace(int entry, int tier, int slot) {
    set(entry, PLACE, tier << SLOT_BITS | slot);
  }

  int held(int entry) {
    return get(entry, PARTS) & HALF;
  }

  int dirty(int entry) {
    return get(entry, PARTS) >>> Short.SIZE;
  }

  void setParts(int entry, int held, int dirty) {
    set(entry, PARTS, dirty << Short.SIZE | held);
  }

  boolean has(int entry, int flag) {
    return (get(entry, USES + 1) & flag) != 0;
  }

  void flip(int entry, int flag) {
    set(entry, USES + 1, get(entry, USES + 1) ^ flag);
  }

  void recordAccess(int entry, long clock, boolean write, int requestPages) {
    long age = age(entry, clock);
    if (age != Page.NEVER) {
      set(entry, INTERVAL, (int) Math.min(age, Integer.MAX_VALUE));
    }
    set(entry, ACCESSED_LOW, (int) (clock + 1));
    set(entry, CLOCKS_HIGH, (get(entry, CLOCKS_HIGH) & ~HALF) | high(clock));
    long reads = Math.min(MOST_USES, reads(entry) + (write ? 0 : 1));
    long writes = Math.min(MOST_USES, writes(entry) + (write ? 1 : 0));
    int rest =
        Math.min(MOST_LENGTH, requestPages) << LENGTH_SHIFT
            | (write ? WROTE : 0)
            | (get(entry, USES + 1) & (CLEANING | FAULTY));
    setLong(entry, USES, reads << READS_SHIFT | writes << WRITES_SHIFT | rest);
  }

  void recordMove(int entry, long clock) {
    set(entry, MOVED_LOW, (int) (clock + 1));
    set(entry, CLOCKS_HIGH, high(clock) << Short.SIZE | (get(entry, CLOCKS_HIGH) & HALF));
  }

  int reads(int entry) {
    return (int) (getLong(entry, USES) >>> READS_SHIFT);
  }

  int writes(int entry) {
    return (int) (getLong(entry, USES) >>> WRITES_SHIFT) & MOST_USES;
  }

  int lastRequestPages(int entry) {
    return get(entry, USES + 1) >>> LENGTH_SHIFT & MOST_LENGTH;
  }

  boolean lastWasWrite(int entry) {
    return has(entry, WROTE);
  }

  /** Zero if there is none. */
  int interval(int entry) {
    return get(entry, INTERVAL);
  }

  long age(int entry, long clock) {
    return since(get(entry, CLOCKS_HIGH) & HALF, get(entry, ACCESSED_LOW), clock);
  }

  long sinceMove(int entry, long clock) {
    return since(get(entry, CLOCKS_HIGH) >>> Short.SIZE, get(entry, MOVED_LOW), clock);
  }

  private static int high(long clock) {
    return (int) ((clock + 1) >> Integer.SIZE) & HALF;
  }

  private static long since(int high, int low, long clock) {
    return (high | low) == 0 ? Page.NEVER : (clock + 1 - join(high, low)) & CLOCK_MASK;
  }

  private long getLong(int entry, int field) {
    return join(get(entry, field), get(entry, field + 1));
  }

  private void setLong(int entry, int field, long value) {
    set(entry, field, (int) (value >> Integer.SIZE));
    set(entry, field + 1, (int) value);
  }

  private static long join(int high, int low) {
    return (long) high << Integer.SIZE | Integer.toUnsignedLong(low);
  }

  private static int at(int entry, int field) {
    return (entry & (BLOCK_ENTRIES - 1)) * FIELDS + field;
  }
}
