package io.tierwise.storage.engine;

import io.tierwise.storage.device.Hss;
import io.tierwise.storage.internal.Internal;
import io.tierwise.storage.policy.Policy;
import it.unimi.dsi.fastutil.Swapper;
import it.unimi.dsi.fastutil.bytes.ByteArrays;
import it.unimi.dsi.fastutil.ints.IntArrays;
import it.unimi.dsi.fastutil.ints.IntComparator;
import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The I/O that the engine wants done for one request or one batch of moves. Each step is one page
 * with its place before and after. The first {@link #requestPages} steps are the request's own
 * pages; the rest are moves, in page order. A plan is reused, by one thread at a time.
 */
public final class Plan {
  /** The page is clean, and its slot is not to be read. */
  static final int DOUBTFUL = 2;

  /** The parts that are written go home, and the others stay. */
  static final int SHEDS = 8;

  private static final int FREE = 1;
  private static final int MIRRORED = 4;

  /** The room this plan has set aside on each tier, to be given back if it fails. */
  final int[] reserved = new int[Hss.LIMIT_TIERS];

  /** The room its own departures will leave on each tier, which no other plan may count on. */
  final int[] vacated = new int[Hss.LIMIT_TIERS];

  int size;
  int requestPages;
  boolean write;
  boolean discards;
  boolean cleans;

  /** Whether a batch's reads of home may pass over pages that are not in it. */
  boolean acrossGaps;

  boolean mirrors;

  /** Most requests of a database are {@link #isPlain plain}, so each stage has a short way. */
  boolean plain;

  /** Home is failing or may be, so it gets only the calls that cannot go elsewhere. */
  boolean direct;

  // The request's own blocks.
  long firstBlock;
  long endBlock;
  int promised;
  int pinsVersion;
  long startNanos;
  long tag;
  long runPages;
  int tiersUsed;
  @Nullable Policy adviser;
  int[] entry = new int[0];

  private long[] page = new long[0];
  private byte[] fromTier = new byte[0];
  private byte[] toTier = new byte[0];
  private long[] fromSlot = new long[0];
  private long[] toSlot = new long[0];
  private byte[] flags = new byte[0];

  /** Four sets of parts: held and dirty, before and then after. */
  private long[] parts = new long[0];

  private int[] filled = new int[0];
  private final IntComparator byPage = (a, b) -> Long.compare(page[a], page[b]);
  private final Swapper swapper = this::swap;

  public int size() {
    return size;
  }

  /** Zero for a batch of background moves. */
  public int requestPages() {
    return requestPages;
  }

  public boolean isWrite() {
    return write;
  }

  /** Whether all its I/O is one read of its only page, which is one block, where that is. */
  @Internal
  public boolean isPlain() {
    return plain;
  }

  public long page(int step) {
    return page[step];
  }

  /** The tier that a step's page is on now, or with {@code after} the one it will be on. */
  public int tier(int step, boolean after) {
    return after ? toTier[step] : fromTier[step];
  }

  /** The place on that tier, in pages. At home it is the page's own number. */
  public long slot(int step, boolean after) {
    return after ? toSlot[step] : fromSlot[step];
  }

  /** Whether the step changes tier and the data must be written there. */
  public boolean copies(int step) {
    return fromTier[step] != toTier[step] && (flags[step] & FREE) == 0;
  }

  /** Whether the page was newer than its copy at home before the step. */
  public boolean wasDirty(int step) {
    return dirty(step, false) != 0;
  }

  /** The {@link Parts} that the page has in its slot, before or after. At home it has none. */
  public int held(int step, boolean after) {
    return (char) (parts[step] >>> (after ? 32 : 0));
  }

  /** Those of them that are newer than at home. */
  public int dirty(int step, boolean after) {
    return (char) (parts[step] >>> (after ? 48 : 16));
  }

  /** Those that it will hold and that are first written to the slot, whole, by this plan. */
  public int filled(int step) {
    return filled[step];
  }

  /** Whether a client's write covers some of the step's page. */
  public boolean writes(int step) {
    return write && step < requestPages;
  }

  /** Whether the page's data must also be written home, although it ends on a faster tier. */
  public boolean mirrors(int step) {
    return (flags[step] & MIRRORED) != 0;
  }

  /** Whether any step {@link #mirrors(int) mirrors}. */
  public boolean mirrors() {
    return mirrors;
  }

  /** Where the run of neighbouring mirrored pages that starts at {@code step} ends. */
  public int mirrorEnd(int step, int limit) {
    int end = step + 1;
    while (end < limit && mirrors(end) && page[end] == page[end - 1] + 1) {
      end++;
    }
    return end;
  }

  /**
   * Where the run of neighbouring pages that starts at {@code step} ends, on the tier before or
   * after. With {@code copiesOnly}, the run also ends at a step that does not copy.
   */
  public int runEnd(int step, int limit, boolean after, boolean copiesOnly) {
    byte[] tiers = after ? toTier : fromTier;
    int end = step + 1;
    while (end < limit
        && page[end] == page[end - 1] + 1
        && tiers[end] == tiers[step]
        && (!copiesOnly || copies(end))) {
      end++;
    }
    return end;
  }

  void reset(long nowNanos, boolean isWrite, @Nullable Policy policy) {
    size = 0;
    requestPages = 0;
    write = isWrite;
    discards = false;
    cleans = false;
    acrossGaps = false;
    mirrors = false;
    direct = false;
    promised = 0;
    startNanos = nowNanos;
    tag = 0;
    tiersUsed = 0;
    adviser = policy;
    // A plain plan has left them at zero.
    for (int tier = 0; !plain && tier < Hss.LIMIT_TIERS; tier++) {
      reserved[tier] = 0;
      vacated[tier] = 0;
    }
    plain = false;
  }

  void reserve(int steps) {
    if (steps > page.length) {
      grow(Math.max(steps, Math.max(64, 2 * page.length)));
    }
  }

  /** Adds a step that leaves its page where it is. */
  int add(int tableEntry, long number, int tier, long slot, int held, int dirty) {
    reserve(size + 1);
    entry[size] = tableEntry;
    page[size] = number;
    fromTier[size] = (byte) tier;
    fromSlot[size] = slot;
    flags[size] = 0;
    parts[size] = (long) dirty << 16 | held;
    send(size, tier, slot, false);
    return size++;
  }

  void send(int step, int tier, long slot, boolean withoutCopy) {
    toTier[step] = (byte) tier;
    toSlot[step] = slot;
    flags[step] = (byte) ((flags[step] & ~FREE) | (withoutCopy ? FREE : 0));
  }

  /** Sets what the step leaves in the page's slot. */
  void leave(int step, int held, int dirty, int fills) {
    parts[step] = (long) dirty << 48 | (long) held << 32 | (parts[step] & 0xffff_ffffL);
    filled[step] = fills;
  }

  /** The parts that may be read from the slot that the page is in. */
  int readable(int step) {
    return has(step, DOUBTFUL) ? 0 : held(step, false);
  }

  boolean stays(int step) {
    return fromTier[step] == toTier[step];
  }

  boolean has(int step, int flag) {
    return (flags[step] & flag) != 0;
  }

  void flag(int step, int flag) {
    flags[step] = (byte) (flags[step] | flag);
  }

  void mirror(int step) {
    flag(step, MIRRORED);
    mirrors = true;
  }

  void sortMoves() {
    if (size - requestPages > 1) {
      it.unimi.dsi.fastutil.Arrays.quickSort(requestPages, size, byPage, swapper);
    }
  }

  private void swap(int a, int b) {
    IntArrays.swap(entry, a, b);
    LongArrays.swap(page, a, b);
    LongArrays.swap(fromSlot, a, b);
    LongArrays.swap(toSlot, a, b);
    ByteArrays.swap(fromTier, a, b);
    ByteArrays.swap(toTier, a, b);
    ByteArrays.swap(flags, a, b);
    LongArrays.swap(parts, a, b);
  }

  private void grow(int length) {
    entry = Arrays.copyOf(entry, length);
    page = Arrays.copyOf(page, length);
    fromTier = Arrays.copyOf(fromTier, length);
    toTier = Arrays.copyOf(toTier, length);
    fromSlot = Arrays.copyOf(fromSlot, length);
    toSlot = Arrays.copyOf(toSlot, length);
    flags = Arrays.copyOf(flags, length);
    parts = Arrays.copyOf(parts, length);
    filled = Arrays.copyOf(filled, length);
  }
}
