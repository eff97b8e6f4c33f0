package io.tierwise.storage.engine;

import it.unimi.dsi.fastutil.ints.IntArrayList;

/**
 * A plan as device calls, for the simulator and the volume alike: {@link #reads} fill a buffer, and
 * {@link #writes} then go from it. A request's read of home also covers short runs of pages that
 * are on faster tiers, to save calls. Their clean blocks are then not read again, and their dirty
 * ones are read as overlays, which replace what home gave.
 *
 * <p>It is reused, by one thread at a time, and needs no access to the engine.
 */
public final class Route {
  /** A volume copies a batch of moves in pieces of this size. */
  public static final int COPY_BYTES = 1 << 20;

  /** The most writes that may be answered and not yet done; see {@link #mayWriteBehind}. */
  public static final int LIMIT_WRITES_BEHIND = 32;

  /** The longest such write. A volume keeps a copy of each, in case it is killed. */
  public static final int LIMIT_BEHIND_BYTES = 128 << 10;

  /** In the list of steps, a page of the buffer that a read covers only to bridge a gap. */
  private static final int NO_STEP = -1;

  private final DeviceCalls reads = new DeviceCalls();
  private final DeviceCalls writes = new DeviceCalls();
  private final PageParts parts;
  private final CallCosts costs;
  private final int home;
  private final boolean cleanCopies;

  /** The steps whose pages lie in the buffer, one after another. */
  private final IntArrayList steps = new IntArrayList();

  private Plan plan = new Plan();

  /** How many blocks of the first page lie before the buffer. */
  private int skipped;

  // The blocks that a write replaces whole.
  private long replacedFirst;
  private long replacedEnd;

  private int blocks;
  private int gap;
  private int homeReads;
  private int nextHomeRead;
  private int cleanReads;
  private double cleanNanos;

  public Route(TierLayout layout) {
    parts = layout.parts();
    costs = new CallCosts(layout);
    home = layout.home();
    cleanCopies = layout.cleanCopies();
  }

  public DeviceCalls reads() {
    return reads;
  }

  public DeviceCalls writes() {
    return writes;
  }

  /** The length of the buffer. */
  public int blocks() {
    return blocks;
  }

  /**
   * The step that a block of the buffer belongs to; negative for one in a gap that a prefetch reads
   * across.
   */
  public int step(int at) {
    return steps.getInt((int) parts.pageOf(at + skipped));
  }

  /** The block of the volume that a block of the buffer is. */
  public long block(int at) {
    return parts.firstBlock(plan.page(step(at))) + ((at + skipped) & (parts.pageBlocks() - 1));
  }

  /**
   * Whether the request is a write that may be answered before it is done: one that goes to faster
   * tiers alone, but must first read from home the rest of a block or part that it changes.
   */
  public boolean mayWriteBehind() {
    return plan.write
        && reads.size() > 0
        && reads.tier(0) == home
        && writes.tier(0) != home
        && (plan.endBlock - plan.firstBlock) * parts.blockBytes() <= LIMIT_BEHIND_BYTES
        && (long) blocks * parts.blockBytes() <= COPY_BYTES;
  }

  /** Whether some blocks of the buffer belong to a page that keeps its slot. */
  public boolean anyStays(int at, int count) {
    for (int block = at; block < at + count; block++) {
      if (plan.stays(step(block))) {
        return true;
      }
    }
    return false;
  }

  /**
   * Routes a plan's request. The buffer is a stretch of the volume: the request, and whatever else
   * of its first and last page must be copied. A write's own data goes into it after the reads.
   */
  public void request(Plan request) {
    request(request, false, false);
  }

  /** The same for a request that may cover its first or last block only in part. */
  public void request(Plan request, boolean partOfFirst, boolean partOfLast) {
    begin(request);
    replacedFirst = plan.firstBlock + (partOfFirst ? 1 : 0);
    replacedEnd = Math.max(replacedFirst, plan.endBlock - (partOfLast ? 1 : 0));
    int last = plan.requestPages - 1;
    for (int step = 0; step <= last; step++) {
      steps.add(step);
    }
    long first = plan.firstBlock;
    long end = plan.endBlock;
    if (parts.count() > 1) {
      int lowest = Integer.numberOfTrailingZeros(copiedParts(0) | 1 << parts.count());
      first = Math.min(first, parts.firstBlock(plan.page(0), lowest));
      end = Math.max(end, parts.firstBlock(plan.page(last), PageParts.end(copiedParts(last))));
    }
    skipped = (int) (first - parts.firstBlock(plan.page(0)));
    blocks = (int) (end - first);
    gap = plan.avoidsHome ? 0 : costs.gapBlocks(false);
    readHome();
    readSlots();
    if (!plan.avoidsHome
        && !plan.write
        && cleanReads >= CallCosts.SCATTERED_CALLS
        && cleanNanos > costs.homeNanos(false, blocks)) {
      reads.clear();
      reads.add(home, first, 0, blocks, 0, false);
      readSlots();
    }
    write();
  }

  /**
   * Routes a plan's moves or cleanings from a step on, until {@code mostPages} are to be copied.
   * Returns the step to go on from.
   */
  public int moves(Plan batch, int firstStep, int mostPages) {
    begin(batch);
    gap = plan.acrossGaps ? costs.gapBlocks(false) : 0;
    int step = firstStep;
    for (; step < plan.size && steps.size() < mostPages; step++) {
      if (copiedParts(step) != 0) {
        leaveGapBefore(step, mostPages);
        steps.add(step);
      }
    }
    skipped = 0;
    blocks = steps.size() * parts.pageBlocks();
    readHome();
    readSlots();
    write();
    return step;
  }

  /**
   * The reads of home that cover a discard's dirty pages, each of at most {@link #COPY_BYTES}. A
   * device may ignore a discard, so a dirty page is dropped only if home then has no older data.
   */
  public DeviceCalls discard(Plan discarded) {
    begin(discarded);
    int mostPages = Math.max(1, COPY_BYTES / parts.pageBytes());
    for (int step = 0; step < plan.size; step++) {
      if (!plan.wasDirty(step)) {
        continue;
      }
      long first = plan.page(step);
      long end = first + 1;
      while (step + 1 < plan.size && plan.page(step + 1) - first < mostPages) {
        end = plan.wasDirty(++step) ? plan.page(step) + 1 : end;
      }
      // Each has the start of a buffer to itself, so none is joined to the one before.
      reads.add(home, parts.firstBlock(first), 0, (int) parts.firstBlock(end - first), 0, false);
    }
    return reads;
  }

  /** Leaves room in the buffer for what one read of home would pass over on the way to a step. */
  private void leaveGapBefore(int step, int mostPages) {
    if (gap == 0 || steps.isEmpty() || plan.tier(step, false) != home) {
      return;
    }
    int last = steps.topInt();
    long between = plan.page(step) - plan.page(last) - 1;
    if (plan.tier(last, false) == home
        && between <= Math.min(gap / parts.pageBlocks(), mostPages - steps.size() - 1)) {
      for (int page = 0; page < between; page++) {
        steps.add(NO_STEP);
      }
    }
  }

  private void begin(Plan next) {
    plan = next;
    steps.clear();
    reads.clear();
    writes.clear();
  }

  /** The next place in the buffer that holds a step's page. */
  private int after(int index) {
    int next = index + 1;
    while (next < steps.size() && steps.getInt(next) == NO_STEP) {
      next++;
    }
    return next;
  }

  private void readHome() {
    for (int index = 0; index < steps.size(); index = after(index)) {
      int step = steps.getInt(index);
      read(index, home, plan.page(step), parts.all() & ~plan.readable(step));
    }
  }

  private void readSlots() {
    homeReads = reads.size();
    nextHomeRead = 0;
    cleanReads = 0;
    cleanNanos = 0;
    for (int index = 0; index < steps.size(); index = after(index)) {
      int step = steps.getInt(index);
      read(index, plan.tier(step, false), plan.slot(step, false), plan.readable(step));
    }
  }

  /** Reads what is needed of those of a page's parts that are to come from one place. */
  private void read(int index, int tier, long slot, int there) {
    if (there == 0) {
      return;
    }
    int step = steps.getInt(index);
    if (parts.pageBlocks() == 1) {
      boolean needed =
          step >= plan.requestPages
              ? copiedParts(step) != 0
              : !plan.write || plan.page(step) < replacedFirst || plan.page(step) >= replacedEnd;
      if (needed) {
        addRun(reads, index, tier, slot, there, 0, 1);
      }
      return;
    }
    int from = within(step, plan.firstBlock);
    int to = within(step, plan.endBlock);
    add(reads, index, tier, slot, copiedParts(step) & there, 0, from);
    if (plan.writes(step)) {
      add(reads, index, tier, slot, there, from, within(step, replacedFirst));
      add(reads, index, tier, slot, there, within(step, replacedEnd), to);
    } else {
      add(reads, index, tier, slot, there, from, to);
    }
    add(reads, index, tier, slot, copiedParts(step) & there, to, parts.pageBlocks());
  }

  private void write() {
    gap = 0;
    for (int index = 0; index < steps.size(); index = after(index)) {
      int step = steps.getInt(index);
      int inside = plan.writes(step) ? parts.all() & ~plan.dirty(step, true) : toHome(step);
      write(index, home, plan.page(step), toHome(step), inside);
    }
    for (int index = 0; index < steps.size(); index = after(index)) {
      int step = steps.getInt(index);
      int inside = plan.writes(step) ? plan.held(step, true) : plan.filled(step);
      write(index, plan.tier(step, true), plan.slot(step, true), plan.filled(step), inside);
    }
  }

  private int copiedParts(int step) {
    return plan.filled(step) | toHome(step);
  }

  /** The parts that go home whole. A move takes the clean ones between them, to save calls. */
  private int toHome(int step) {
    int becomingClean = plan.dirty(step, false) & ~plan.dirty(step, true);
    if (plan.writes(step)) {
      return becomingClean;
    } else if (!cleanCopies && plan.tier(step, true) == home) {
      return plan.held(step, false);
    }
    return PageParts.span(becomingClean) & plan.held(step, false);
  }

  /** Writes one set of a page's parts where the request names them, and another elsewhere. */
  private void write(int index, int tier, long slot, int outside, int inside) {
    if (parts.pageBlocks() == 1) {
      if ((steps.getInt(index) < plan.requestPages ? inside : outside) != 0) {
        writes.add(tier, slot, index, 1, 0, false);
      }
    } else if ((outside | inside) != 0) {
      int from = within(steps.getInt(index), plan.firstBlock);
      int to = within(steps.getInt(index), plan.endBlock);
      add(writes, index, tier, slot, outside, 0, from);
      add(writes, index, tier, slot, inside, from, to);
      add(writes, index, tier, slot, outside, to, parts.pageBlocks());
    }
  }

  /** How many blocks of a request's page lie before this block of the volume; zero for a move. */
  private int within(int step, long block) {
    long before = step < plan.requestPages ? block - parts.firstBlock(plan.page(step)) : 0;
    return (int) Math.max(0, Math.min(parts.pageBlocks(), before));
  }

  private void add(DeviceCalls calls, int index, int tier, long slot, int set, int from, int to) {
    for (int left = from < to ? set & parts.touched(0, from, to) : 0, run; left != 0; left ^= run) {
      run = PageParts.firstRun(left);
      addRun(calls, index, tier, slot, run, from, to);
    }
  }

  private void addRun(
      DeviceCalls calls, int index, int tier, long slot, int run, int from, int to) {
    int base = index * parts.pageBlocks() - skipped;
    boolean slotRead = calls == reads && tier != home;
    int dirty = run & plan.dirty(steps.getInt(index), false);
    boolean overlay = slotRead && isCoveredByHomeRead(base + Math.max(from, firstBlock(run)));
    int wanted = overlay ? PageParts.span(dirty) : run;
    if (wanted != 0) {
      int first = Math.max(from, firstBlock(wanted));
      int count = Math.min(to, (int) parts.firstBlock(0, PageParts.end(wanted))) - first;
      int before = calls.size();
      calls.add(
          tier,
          parts.firstBlock(slot) + first,
          base + first,
          count,
          tier == home ? gap : 0,
          overlay);
      if (slotRead && dirty == 0 && calls.size() > before) {
        cleanReads++;
        cleanNanos += costs.callNanos(tier, false);
      }
    }
  }

  private int firstBlock(int set) {
    return (int) parts.firstBlock(0, Integer.numberOfTrailingZeros(set));
  }

  /** Whether a read of home covers a block of the buffer. Ask in rising order. */
  private boolean isCoveredByHomeRead(int at) {
    while (nextHomeRead < homeReads && reads.end(nextHomeRead) <= at) {
      nextHomeRead++;
    }
    return nextHomeRead < homeReads && reads.at(nextHomeRead) <= at;
  }
}
