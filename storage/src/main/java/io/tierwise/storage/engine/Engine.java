package io.tierwise.storage.engine;

import io.tierwise.storage.device.Caching;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Tiers;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * The tiering engine. It owns the page map and plans I/O, but does none and reads no clock: its
 * caller carries out each {@link Plan} on modelled or real devices, and then commits or cancels it.
 * The map changes only on commit, and a plan's pages are closed to other plans until then, so many
 * plans can be under way at once.
 *
 * <p>Calls must not overlap. Times are nanoseconds from any start, and never negative.
 */
public final class Engine {
  /** The most pages in one batch of moves. */
  public static final int LIMIT_BATCH_PAGES = 1024;

  /**
   * Without a history, entries are removed in batches of this many, so their cache misses overlap.
   */
  private static final int TRIM_BATCH_PAGES = 64;

  /** Learns of each committed change of the map. */
  public interface MapListener {
    /**
     * A step's page has changed tier. The slot that it left, unless at home, stays out of use until
     * it is passed to {@link Engine#recycle}.
     */
    void relocated(Plan plan, int step);
  }

  /** Receives a page that is on a faster tier, with its {@link PageParts} there. */
  public interface Holding {
    void at(long page, int tier, int slot, int held, int dirty);
  }

  /** Knows the slots whose data may be stale or damaged. A clean page in one is read from home. */
  public interface Doubts {
    boolean isDoubtful(int tier, int slot);
  }

  private final TierLayout layout;
  private final PageParts parts;
  private final PageTable table;
  private final SpaceAllocator space;
  private final DeviceActivity activity;
  private final TierView view;
  private final RequestPlanner requestPlanner;
  private final MovePlanner movePlanner;
  private final Cleaner cleaner;
  private final SlotContents slotContents;
  private final WriteCoalescer coalescer;
  private final MapListener listener;
  private final DiscardFence fence = new DiscardFence();
  private Counters counters = new Counters();
  private final int home;
  private int pinsVersion;
  private int unfinished;
  private int unfinishedFromOldPins;
  private int historyPages;
  private Policy policy = new Policy() {};

  /** Starts with every page at home and a policy that leaves them there. */
  public Engine(TierLayout layout, MapListener listener) {
    this.layout = layout;
    this.listener = listener;
    home = layout.home();
    historyPages = layout.historyPages();
    table = new PageTable(layout.tiers());
    space = new SpaceAllocator(layout, table);
    activity = new DeviceActivity(layout);
    view = new TierView(layout, table, space, activity);
    parts = layout.parts();
    CallCosts costs = new CallCosts(layout);
    slotContents = new SlotContents(layout, costs, table, space);
    coalescer = new WriteCoalescer(layout, costs);
    requestPlanner = new RequestPlanner(view, table, space, slotContents, coalescer);
    movePlanner = new MovePlanner(layout, table, space, slotContents, fence);
    cleaner = new Cleaner(layout, table, space, activity);
  }

  /** Sets how much may be dirty, and for how long. Until then it is {@link Caching#LAZY}. */
  public void cache(Caching caching) {
    cleaner.use(caching);
    view.caching = caching;
  }

  /**
   * Lets policies know that each plan will end before the next is made. Call it before {@link
   * #use}.
   */
  public void serveInTurn() {
    view.overlapsRequests = false;
  }

  /** Has clean pages in doubtful slots read from home, and their slots filled again. */
  public void doubt(Doubts doubts) {
    space.doubt(doubts);
  }

  /** Sets what runs a policy's {@link Tiers#aside slow work}. Until then it runs at once. */
  public void runAside(Executor executor) {
    view.aside = executor;
  }

  /**
   * Puts pages where a stored map says they are, with the {@link PageParts} that their slots hold
   * and those that are dirty. Call it once, before the first plan.
   *
   * @param stored visits each page, and no page twice
   */
  public void restore(Consumer<Holding> stored) {
    stored.accept(
        (page, tier, slot, held, dirty) -> {
          space.restore(tier, slot);
          int entry = table.createUnindexed(page, tier, slot);
          table.setParts(entry, held, dirty);
          table.release(entry);
        });
    table.indexAll();
  }

  /**
   * Visits up to {@code count} of a faster tier's pages, and returns the position to go on from, or
   * zero at the end. A walk that starts at {@link Integer#MAX_VALUE} meets, at least once, every
   * page that stays on the tier meanwhile.
   */
  public int walk(int tier, int position, int count, Holding visitor) {
    int from = Math.min(position, table.known(tier));
    int to = Math.max(0, from - count);
    for (int next = from - 1; next >= to; next--) {
      int entry = table.member(tier, next);
      visitor.at(table.page(entry), tier, table.slot(entry), table.held(entry), table.dirty(entry));
    }
    return to;
  }

  /**
   * Whether a page is on the faster tier that it is pinned to, but a move would bring more of it.
   */
  public boolean isPinnedInPart(long page) {
    return movePlanner.isPinnedInPart(table.find(page));
  }

  /**
   * Overrules the policy for these ranges: their pages go to their tier when used, and stay. The
   * caller runs the returned steps, each of which looks at no more than {@code stepPages}. Other
   * calls may come between the steps, but no other pins. Until the last has run, a newly pinned
   * page may be evicted.
   */
  public List<Runnable> pinInSteps(PinnedRanges pins, int stepPages) {
    PinnedRanges before = table.pin(pins);
    pinsVersion++;
    unfinishedFromOldPins = unfinished;
    List<Runnable> steps = new ArrayList<>();
    for (int tier = 0; tier < home; tier++) {
      // From the end, since the last member takes the place of one that leaves.
      int end = before.to(tier).equals(pins.to(tier)) ? 0 : table.known(tier);
      for (; end > 0; end -= stepPages) {
        int ofTier = tier;
        int to = end;
        steps.add(() -> table.repin(before, ofTier, Math.max(0, to - stepPages), to));
      }
    }
    return steps;
  }

  /** Whether a plan that was made before the last {@link #pinInSteps} is still unfinished. */
  public boolean hasPlansFromOldPins() {
    return unfinishedFromOldPins > 0;
  }

  /** Takes advice from a new policy. Unfinished requests are not reported to it. */
  public void use(Policy next) {
    next.attach(view);
    policy = next;
  }

  /**
   * Plans a request for a range of {@link PageParts blocks}. Returns false, having changed nothing,
   * while an unfinished plan holds one of its pages.
   *
   * @param advised whether the policy sees it. If not, it moves nothing, except that a write to a
   *     failing tier or page goes home.
   */
  public boolean planBlocks(
      Plan plan, long nowNanos, boolean write, long firstBlock, long endBlock, boolean advised) {
    start(plan, nowNanos, write);
    long firstPage = parts.pageOf(firstBlock);
    if (!acquire(plan, firstPage, (int) (parts.pageOf(endBlock - 1) + 1 - firstPage))) {
      return false;
    }
    plan.firstBlock = firstBlock;
    plan.endBlock = endBlock;
    plan.avoidsHome = !advised || space.isClosed(home);
    if (advised) {
      requestPlanner.advised(plan, policy);
    } else {
      plan.adviser = null;
      requestPlanner.inPlace(plan);
    }
    finish(plan);
    return true;
  }

  /**
   * Plans to drop a range's pages from the faster tiers without their data, once the caller has
   * rewritten the range at home. False while part of it is in use or another discard is unfinished.
   */
  public boolean planDiscard(Plan plan, long nowNanos, long firstPage, int pages) {
    start(plan, nowNanos, false);
    if (!fence.raise(table, firstPage, pages, entry -> space.discard(plan, entry))) {
      return false;
    }
    plan.discards = true;
    plan.firstBlock = parts.firstBlock(firstPage);
    plan.endBlock = parts.firstBlock(firstPage + pages);
    finish(plan);
    return true;
  }

  /** Asks the policy for a batch of at most {@code mostPages} moves; false if it has none. */
  public boolean planMoves(Plan plan, long nowNanos, int mostPages) {
    return planMoves(plan, nowNanos, mostPages, policy);
  }

  /** Asks another adviser than the policy in use. */
  public boolean planMoves(Plan plan, long nowNanos, int mostPages, Policy adviser) {
    start(plan, nowNanos, false);
    movePlanner.timer.asking(nowNanos, view.accesses);
    movePlanner.ask(adviser, plan, Math.min(mostPages, LIMIT_BATCH_PAGES));
    finish(plan);
    return plan.size > 0;
  }

  /** Plans to copy dirty pages home while they stay where they are, if that is due. */
  public boolean planCleaning(Plan plan, long nowNanos, int mostPages) {
    if (cleaner.dueNanos(nowNanos) > nowNanos) {
      return false;
    }
    start(plan, nowNanos, false);
    plan.cleans = true;
    cleaner.pick(plan, mostPages);
    finish(plan);
    return plan.size > 0;
  }

  /** The same, due or not, for the pages that {@code chooser} says should move. */
  public boolean planCleaning(Plan plan, long nowNanos, int mostPages, Policy chooser) {
    start(plan, nowNanos, false);
    plan.cleans = true;
    cleaner.pick(plan, Math.min(mostPages, LIMIT_BATCH_PAGES), chooser);
    finish(plan);
    return plan.size > 0;
  }

  /**
   * Plans to copy from home those of a range's clean pages that are in doubtful slots. It holds all
   * the range's clean pages, which does not count as their use. False while home is not idle; the
   * plan may be empty.
   */
  public boolean planVisit(Plan plan, long nowNanos, long firstPage, int pages) {
    if (!activity.isIdle(home, nowNanos)) {
      return false;
    }
    start(plan, nowNanos, false);
    plan.cleans = true;
    for (long page = firstPage; page < firstPage + pages; page++) {
      int entry = table.find(page);
      if (entry != PageTable.ABSENT
          && !table.isHome(entry)
          && !table.isDirty(entry)
          && !table.isBusy(entry)
          && !space.isClosed(table.tier(entry))) {
        table.setCleaning(entry, true);
        space.addStep(plan, entry);
      }
    }
    finish(plan);
    return true;
  }

  /** When cleaning is due unless a request comes first, or {@link Long#MAX_VALUE}. */
  public long nextCleaningNanos(long nowNanos) {
    return cleaner.dueNanos(nowNanos);
  }

  /**
   * Records that all of a plan's I/O is done.
   *
   * @param evictedNanos when the request's evictions were done
   * @param repliedNanos when the request was answered
   * @param endNanos when the last I/O ended, background writes included
   */
  public void commit(Plan plan, long evictedNanos, long repliedNanos, long endNanos) {
    view.plan = plan;
    view.nowNanos = repliedNanos;
    if (plan.plain) {
      table.release(plan.entry(0));
      ended(plan, endNanos);
      counters.addRead(plan.tier(0, false));
    } else {
      change(plan, endNanos);
    }
    if (plan.requestPages > 0 && plan.adviser == policy) {
      requestPlanner.reportServed(policy, plan, evictedNanos, repliedNanos);
    } else if (plan.discards && plan.adviser == policy) {
      int pages = (int) parts.pageOf(plan.endBlock - plan.firstBlock);
      policy.discarded(parts.pageOf(plan.firstBlock), pages, repliedNanos - plan.startNanos);
    }
    if (table.known(home) > Math.max(historyPages, TRIM_BATCH_PAGES)) {
      table.trimHistory(historyPages);
    }
  }

  /**
   * Drops a plan whose I/O failed or was not done. Every page stays where it was. Clean pages stay
   * clean, so the caller must {@link #doubt} the slots that a failed write may have changed.
   */
  public void cancel(Plan plan, long nowNanos) {
    for (int step = 0; step < plan.size; step++) {
      int entry = plan.entry(step);
      // A failed write may have changed either copy, so no part of a dirty page counts as clean.
      if ((plan.discards || plan.writes(step)) && table.isDirty(entry)) {
        table.setParts(entry, table.held(entry), table.held(entry));
      }
      release(plan, step);
    }
    space.cancel(plan);
    ended(plan, nowNanos);
    table.trimHistory(historyPages);
  }

  /** Tells the policy of a client's flush that has just ended. */
  public void flushed(long startNanos, long nowNanos) {
    view.nowNanos = nowNanos;
    policy.flushed(nowNanos - startNanos);
  }

  /** Lets a slot that a page has left be used again. */
  public void recycle(int tier, int slot) {
    space.recycle(tier, slot);
  }

  /** Keeps a tier's first slots, which must be empty, out of use. Its capacity stays as it is. */
  public void reserve(int tier, int slots) {
    space.reserve(tier, slots);
  }

  /** Takes an empty slot out of use for good, in place of {@link #recycle}. */
  public void retire(int tier, int slot) {
    space.retire(tier, slot);
  }

  /**
   * Puts a page that is not in use somewhere without I/O: at home, in its own slot, or in one that
   * it has left and that was not recycled. The listener is not told.
   */
  public void reassign(long page, int tier, int slot, boolean dirty) {
    int held = tier == home ? 0 : parts.all();
    reassign(page, tier, slot, held, dirty ? held : 0);
  }

  /** The same with only some {@link PageParts} in the slot, and none at home. */
  public void reassign(long page, int tier, int slot, int held, int dirty) {
    int entry = table.find(page);
    if (entry == PageTable.ABSENT) {
      entry = table.create(page);
    } else if (table.isBusy(entry)) {
      throw new IllegalStateException("page " + page + " is in use");
    } else {
      table.acquire(entry);
    }
    int from = table.tier(entry);
    space.reassign(from, tier);
    table.relocate(entry, tier, slot);
    table.setParts(entry, held, dirty);
    table.release(entry);
    if (from != tier) {
      policy.moved(page, from, tier);
    }
  }

  /**
   * Sets which tiers are closed, as a bit for each. No page is sent to a closed faster tier, and a
   * write to one of its pages goes home. While home is closed, no move copies a page there.
   */
  public void setClosed(int tiers) {
    space.setClosed(tiers);
  }

  /** Keeps a dirty page that cannot be copied out of all moves. A write to it goes home. */
  public void markFaulty(long page) {
    int entry = table.find(page);
    if (entry != PageTable.ABSENT && table.isDirty(entry)) {
      table.setFaulty(entry, true);
      table.requeue(entry);
    }
  }

  public boolean isFaulty(long page) {
    int entry = table.find(page);
    return entry != PageTable.ABSENT && table.isFaulty(entry);
  }

  public int faultyPages() {
    return table.faultyPages();
  }

  /** Lets the faulty pages be tried again. */
  public void clearFaults() {
    table.clearFaults();
  }

  /** Whether no plan is unfinished. */
  public boolean isQuiet() {
    return unfinished == 0;
  }

  /**
   * The next time after now at which a device turns idle or the policy wants to be asked, or {@link
   * Long#MAX_VALUE}.
   */
  public long nextIdleNanos(long nowNanos) {
    return Math.min(activity.nextIdleNanos(nowNanos), movePlanner.timer.dueNanos(nowNanos));
  }

  public Tiers tiers() {
    return view;
  }

  /** How many of a tier's pages were written since they left home. */
  public int dirtyPages(int tier) {
    return table.dirtyPages(tier);
  }

  /** Returns the counters so far, and starts new ones. */
  public Counters takeCounters() {
    Counters taken = counters;
    counters = new Counters();
    return taken;
  }

  /** Forgets the history of the pages at home, and the runs of sequential requests. */
  public void forgetHistory() {
    table.trimHistory(0);
    requestPlanner.forgetRuns();
  }

  /** Starts saving or restoring the pages' history. Only one may be saving at a time. */
  public HistoryTransfer transferHistory() {
    return new HistoryTransfer(table, view, layout);
  }

  /** From now on, records no uses of pages and no runs of requests, and forgets pages at home. */
  public void keepNoHistory() {
    historyPages = 0;
    table.histories().stopKeeping();
    table.index().spread();
  }

  /**
   * Brings the map's records of these pages into the processor's cache. It changes nothing but the
   * array, and no policy hears of it.
   */
  public void warm(long[] pages, int count) {
    table.index().warm(pages, count);
  }

  public Counters counters() {
    return counters;
  }

  /** Throws if the map is inconsistent. Call it when no plan is unfinished. */
  public void check() {
    space.check();
    table.check();
  }

  private void start(Plan plan, long nowNanos, boolean write) {
    plan.reset(nowNanos, write, policy);
    view.plan = plan;
    view.nowNanos = nowNanos;
  }

  private void finish(Plan plan) {
    plan.plain =
        plan.size == 1
            && plan.requestPages == 1
            && !plan.write
            && parts.count() == 1
            && plan.stays(0)
            && !plan.has(0, Plan.DOUBTFUL);
    if (plan.plain) {
      plan.setPartsAfter(0, plan.held(0, false), plan.dirty(0, false), 0);
    } else {
      plan.sortMoves();
      cleaner.admit(plan);
      coalescer.join(plan);
      slotContents.decide(plan);
    }
    activity.started(plan);
    plan.pinsVersion = pinsVersion;
    unfinished += plan.size > 0 || plan.discards ? 1 : 0;
  }

  private void ended(Plan plan, long endNanos) {
    activity.ended(plan, endNanos);
    cleaner.ended(plan, endNanos);
    fence.lower(plan);
    unfinished--;
    unfinishedFromOldPins -= plan.pinsVersion == pinsVersion ? 0 : 1;
  }

  private boolean acquire(Plan plan, long firstPage, int pages) {
    if (fence.covers(firstPage, pages)) {
      return false;
    }
    return pages == 1 ? acquireOne(plan, firstPage) : acquireAll(plan, firstPage, pages);
  }

  /**
   * A fast path: most requests have one page, and setting up a loop would cost more than the rest.
   */
  private boolean acquireOne(Plan plan, long page) {
    int entry = table.find(page);
    if (entry != PageTable.ABSENT && table.isBusy(entry)) {
      return false;
    }
    take(plan, page, entry);
    plan.requestPages = 1;
    return true;
  }

  private boolean acquireAll(Plan plan, long firstPage, int pages) {
    plan.reserve(pages);
    for (int step = 0; step < pages; step++) {
      int entry = table.find(firstPage + step);
      if (entry != PageTable.ABSENT && table.isBusy(entry)) {
        return false;
      }
      plan.setEntry(step, entry);
    }
    for (int step = 0; step < pages; step++) {
      take(plan, firstPage + step, plan.entry(step));
    }
    plan.requestPages = pages;
    return true;
  }

  private void take(Plan plan, long page, int entry) {
    if (entry == PageTable.ABSENT) {
      space.addStep(plan, table.create(page));
    } else {
      table.acquire(entry);
      space.addStep(plan, entry);
    }
  }

  private void change(Plan plan, long endNanos) {
    // Moves first: what a request displaced was used before the request's own pages.
    for (int step = plan.requestPages; step < plan.size; step++) {
      apply(plan, step);
    }
    for (int step = 0; step < plan.requestPages; step++) {
      apply(plan, step);
    }
    space.commit(plan);
    ended(plan, endNanos);
    counters.add(plan, home, parts);
    for (int step = 0; step < plan.size; step++) {
      if (plan.tier(step, false) != plan.tier(step, true)) {
        policy.moved(plan.page(step), plan.tier(step, false), plan.tier(step, true));
      }
    }
  }

  private void apply(Plan plan, int step) {
    int entry = plan.entry(step);
    if (!plan.stays(step)) {
      int tier = plan.tier(step, true);
      table.relocate(entry, tier, tier == home ? 0 : (int) plan.slot(step, true));
      if (table.histories().areKept()) {
        table.histories().recordMove(entry, view.accesses);
      }
      listener.relocated(plan, step);
    }
    table.setParts(entry, plan.held(step, true), plan.dirty(step, true));
    release(plan, step);
  }

  private void release(Plan plan, int step) {
    if (plan.cleans) {
      table.setCleaning(plan.entry(step), false);
    } else {
      table.release(plan.entry(step));
    }
  }
}
