package io.tierwise.storage.engine;

import io.tierwise.storage.device.Hss;
import io.tierwise.storage.policy.Policy;
import it.unimi.dsi.fastutil.Swapper;
import it.unimi.dsi.fastutil.ints.IntComparator;
import it.unimi.dsi.fastutil.objects.ObjectArrays;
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

  /** The written parts go home and leave the slot, and the page's other parts stay in it. */
  static final int WRITES_AROUND = 8;

  /** The page changes tier without I/O: home has its data, or the data is discarded. */
  private static final int NO_COPY = 1;

  private static final int MIRRORED = 4;

  /**
   * An object for each step costs one bounds check, where an array for each field would cost many.
   */
  private static final class Step {
    int entry;
    long page;
    byte fromTier;
    byte toTier;
    long fromSlot;
    long toSlot;
    byte flags;

    // Sets of parts.
    char heldBefore;
    char dirtyBefore;
    char heldAfter;
    char dirtyAfter;
    char filled;
  }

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

  /**
   * Most requests of a database are {@link #isPlain plain}, so each stage has a fast path for them.
   */
  boolean plain;

  /** Home is failing or may be, so it gets only the calls that cannot go elsewhere. */
  boolean avoidsHome;

  // The request's own blocks.
  long firstBlock;
  long endBlock;

  /** The pages that it will make dirty, which the {@link Cleaner} counts against the limit. */
  int pendingDirtyPages;

  int pinsVersion;
  long startNanos;
  long tag;
  long runPages;
  int tiersUsed;
  @Nullable Policy adviser;

  private Step[] steps = new Step[0];
  private final IntComparator byPage = (a, b) -> Long.compare(steps[a].page, steps[b].page);
  private final Swapper swapper = (a, b) -> ObjectArrays.swap(steps, a, b);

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

  public boolean isDiscard() {
    return discards;
  }

  /** Whether its only I/O is one read of a one-block page from the tier that the page is on. */
  public boolean isPlain() {
    return plain;
  }

  public long page(int step) {
    return steps[step].page;
  }

  /** The tier that a step's page is on now, or with {@code after} the one it will be on. */
  public int tier(int step, boolean after) {
    return after ? steps[step].toTier : steps[step].fromTier;
  }

  /** The place on that tier, in pages. At home it is the page's own number. */
  public long slot(int step, boolean after) {
    return after ? steps[step].toSlot : steps[step].fromSlot;
  }

  /** Whether the step changes tier and the data must be written there. */
  public boolean copies(int step) {
    return steps[step].fromTier != steps[step].toTier && (steps[step].flags & NO_COPY) == 0;
  }

  /** Whether the page was newer than its copy at home before the step. */
  public boolean wasDirty(int step) {
    return dirty(step, false) != 0;
  }

  /** The {@link PageParts} that the page has in its slot, before or after. At home it has none. */
  public int held(int step, boolean after) {
    return after ? steps[step].heldAfter : steps[step].heldBefore;
  }

  /** Those of them that are newer than at home. */
  public int dirty(int step, boolean after) {
    return after ? steps[step].dirtyAfter : steps[step].dirtyBefore;
  }

  /** Those that it will hold and that are first written to the slot, whole, by this plan. */
  public int filled(int step) {
    return steps[step].filled;
  }

  /** Whether a client's write covers some of the step's page. */
  public boolean writes(int step) {
    return write && step < requestPages;
  }

  /** Whether the page's data must also be written home, although it ends on a faster tier. */
  public boolean mirrors(int step) {
    return (steps[step].flags & MIRRORED) != 0;
  }

  /** Whether any step {@link #mirrors(int) mirrors}. */
  public boolean mirrors() {
    return mirrors;
  }

  void reset(long nowNanos, boolean isWrite, @Nullable Policy policy) {
    size = 0;
    requestPages = 0;
    write = isWrite;
    discards = false;
    cleans = false;
    acrossGaps = false;
    mirrors = false;
    avoidsHome = false;
    pendingDirtyPages = 0;
    startNanos = nowNanos;
    tag = 0;
    tiersUsed = 0;
    adviser = policy;
    // A plain plan has not changed these counts from zero.
    for (int tier = 0; !plain && tier < Hss.LIMIT_TIERS; tier++) {
      reserved[tier] = 0;
      vacated[tier] = 0;
    }
    plain = false;
  }

  void reserve(int count) {
    if (count > steps.length) {
      grow(Math.max(count, Math.max(64, 2 * steps.length)));
    }
  }

  /** Adds a step that leaves its page where it is. */
  int add(int tableEntry, long number, int tier, long slot, int held, int dirty) {
    reserve(size + 1);
    Step added = steps[size];
    added.entry = tableEntry;
    added.page = number;
    added.fromTier = added.toTier = (byte) tier;
    added.fromSlot = added.toSlot = slot;
    added.flags = 0;
    added.heldBefore = (char) held;
    added.dirtyBefore = (char) dirty;
    added.heldAfter = added.dirtyAfter = 0;
    return size++;
  }

  /** The step's page in the {@link PageTable}. */
  int entry(int step) {
    return steps[step].entry;
  }

  /** Keeps an entry for a step that is reserved but not yet added. */
  void setEntry(int step, int tableEntry) {
    steps[step].entry = tableEntry;
  }

  void send(int step, int tier, long slot, boolean withoutCopy) {
    Step sent = steps[step];
    sent.toTier = (byte) tier;
    sent.toSlot = slot;
    sent.flags = (byte) ((sent.flags & ~NO_COPY) | (withoutCopy ? NO_COPY : 0));
  }

  /** Sets what the step leaves in the page's slot. */
  void setPartsAfter(int step, int held, int dirty, int fills) {
    steps[step].heldAfter = (char) held;
    steps[step].dirtyAfter = (char) dirty;
    steps[step].filled = (char) fills;
  }

  /** The parts that may be read from the slot that the page is in. */
  int readable(int step) {
    return has(step, DOUBTFUL) ? 0 : held(step, false);
  }

  boolean stays(int step) {
    return steps[step].fromTier == steps[step].toTier;
  }

  boolean has(int step, int flag) {
    return (steps[step].flags & flag) != 0;
  }

  void flag(int step, int flag) {
    steps[step].flags = (byte) (steps[step].flags | flag);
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

  private void grow(int length) {
    int from = steps.length;
    steps = Arrays.copyOf(steps, length);
    for (int step = from; step < length; step++) {
      steps[step] = new Step();
    }
  }
}
