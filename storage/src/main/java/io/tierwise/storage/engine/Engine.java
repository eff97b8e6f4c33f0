package io.tierwise.storage.engine;

import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Tiers;
import java.util.BitSet;

/**
 * The tiering engine. It owns the page map and plans I/O, but does none and reads no clock: its
 * caller carries out each {@link Plan} on modelled or real devices, and then commits or aborts it.
 * The map changes only on commit, and a plan's pages are closed to other plans until then, so many
 * plans can be under way at once.
 *
 * <p>Calls must not overlap. Times are nanoseconds from any start, and never negative.
 */
public final class Engine {
  /** The most pages in one batch of moves. */
  public static final int LIMIT_BATCH_PAGES = 1024;

  /** Learns of each committed change of the map. */
  public interface MapListener {
    /**
     * A step's page has changed tier. The slot that it left, unless at home, stays out of use until
     * it is passed to {@link Engine#recycle}.
     */
    void relocated(Plan plan, int step);
  }

  private final PageTable table;
  private final Space space;
  private final Activity activity;
  private final TierView view;
  private final Exchange exchange;
  private final Mover mover;
  private final MapListener listener;
  private final Counters counters = new Counters();
  private final int home;
  private final int historyPages;
  private Policy policy = new Policy() {};

  /** Starts with every page at home and a policy that leaves them there. */
  public Engine(Layout layout, MapListener listener) {
    this.listener = listener;
    home = layout.home();
    historyPages = layout.historyPages();
    table = new PageTable(layout.tiers());
    space = new Space(layout, table);
    activity = new Activity(layout);
    view = new TierView(layout, table, space, activity);
    exchange = new Exchange(view);
    mover = new Mover(layout, table, space);
  }

  /** Takes advice from a new policy. Unfinished requests are not reported to it. */
  public void use(Policy next) {
    next.attach(view);
    policy = next;
  }

  /**
   * Plans a request. Returns false, having changed nothing, while an unfinished plan holds one of
   * its pages.
   */
  public boolean planRequest(Plan plan, long nowNanos, boolean write, long firstPage, int pages) {
    start(plan, nowNanos, write);
    if (!acquire(plan, firstPage, pages)) {
      return false;
    }
    exchange.ask(policy, plan);
    Policy evictor = exchange.mayEvict() ? policy : null;
    for (int step = 0; step < pages; step++) {
      table.recordAccess(plan.entry[step], view.accesses++, write, pages);
    }
    for (int step = 0; step < pages; step++) {
      if (exchange.wanted(step) != plan.tier(step, false)) {
        space.place(plan, step, exchange.wanted(step), evictor);
      }
    }
    finish(plan);
    return true;
  }

  /** Asks the policy for a batch of at most {@code mostPages} moves; false if it has none. */
  public boolean planMoves(Plan plan, long nowNanos, int mostPages) {
    start(plan, nowNanos, false);
    mover.ask(policy, plan, Math.min(mostPages, LIMIT_BATCH_PAGES));
    finish(plan);
    return plan.size > 0;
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
    // Moves first: what a request displaced was used before the request's own pages.
    for (int step = plan.requestPages; step < plan.size; step++) {
      apply(plan, step, false);
    }
    for (int step = 0; step < plan.requestPages; step++) {
      apply(plan, step, plan.write);
    }
    space.commit(plan);
    activity.ended(plan, endNanos);
    counters.add(plan);
    for (int step = 0; step < plan.size; step++) {
      if (plan.tier(step, false) != plan.tier(step, true)) {
        policy.moved(plan.page(step), plan.tier(step, false), plan.tier(step, true));
      }
    }
    if (plan.requestPages > 0 && plan.adviser == policy) {
      exchange.tell(policy, plan, repliedNanos - plan.startNanos, evictedNanos - plan.startNanos);
    }
    table.trimHistory(historyPages);
  }

  /** Drops a plan whose I/O failed. Every page stays where it was. */
  public void abort(Plan plan, long nowNanos) {
    for (int step = 0; step < plan.size; step++) {
      int entry = plan.entry[step];
      // A failed write may have changed either copy, so they can no longer be taken as equal.
      table.dirty[entry] |= plan.write && step < plan.requestPages && table.tier[entry] != home;
      table.release(entry);
    }
    space.abort(plan);
    activity.ended(plan, nowNanos);
    table.trimHistory(historyPages);
  }

  /** Lets a slot that a page has left be used again. */
  public void recycle(int tier, int slot) {
    space.recycle(tier, slot);
  }

  /** The next time after now at which a device turns idle, or {@link Long#MAX_VALUE}. */
  public long nextIdleNanos(long nowNanos) {
    return activity.nextIdleNanos(nowNanos);
  }

  public Tiers tiers() {
    return view;
  }

  public Counters counters() {
    return counters;
  }

  /** Throws if the map is inconsistent. Call it when no plan is unfinished. */
  public void check() {
    space.check();
    for (int tier = 0; tier < home; tier++) {
      BitSet slots = new BitSet();
      int listed = 0;
      for (int entry = table.oldest(tier); entry != PageTable.ABSENT; entry = table.after(entry)) {
        slots.set(table.slot[entry]);
        listed++;
      }
      if (listed != table.known(tier) || slots.cardinality() != listed) {
        throw new IllegalStateException(
            "tier " + tier + " has a page left busy or a slot used twice");
      }
    }
  }

  private void start(Plan plan, long nowNanos, boolean write) {
    plan.reset(nowNanos, write, policy);
    view.plan = plan;
    view.nowNanos = nowNanos;
  }

  private void finish(Plan plan) {
    plan.sortMoves();
    activity.started(plan);
  }

  private boolean acquire(Plan plan, long firstPage, int pages) {
    for (int step = 0; step < pages; step++) {
      int entry = table.find(firstPage + step);
      if (entry != PageTable.ABSENT && table.isBusy(entry)) {
        return false;
      }
      plan.add(entry, firstPage + step, home, firstPage + step);
    }
    plan.size = 0;
    for (int step = 0; step < pages; step++) {
      int entry = plan.entry[step];
      if (entry == PageTable.ABSENT) {
        entry = table.create(firstPage + step);
      } else {
        table.acquire(entry);
      }
      space.addStep(plan, entry);
    }
    plan.requestPages = pages;
    return true;
  }

  private void apply(Plan plan, int step, boolean written) {
    int entry = plan.entry[step];
    int tier = plan.tier(step, true);
    table.dirty[entry] = tier != home && (written || table.dirty[entry]);
    if (tier != plan.tier(step, false)) {
      table.relocate(entry, tier, tier == home ? 0 : (int) plan.slot(step, true));
      table.movedAt[entry] = view.accesses;
      listener.relocated(plan, step);
    }
    table.release(entry);
  }
}
