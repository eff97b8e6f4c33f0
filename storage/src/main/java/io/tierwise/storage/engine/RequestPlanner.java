package io.tierwise.storage.engine;

import io.tierwise.storage.policy.Policy;
import org.jspecify.annotations.Nullable;

/**
 * Decides the tier of each page of a request. The policy's advice holds unless the page is pinned,
 * its place is failing, or the write would be scattered over many calls.
 */
final class RequestPlanner {
  /** A sequential request continues an earlier use of its page within so many page accesses. */
  private static final int SAME_USE_ACCESSES = 256;

  private final TierView view;
  private final PageTable table;
  private final SpaceAllocator space;
  private final SlotContents slotContents;
  private final WriteCoalescer coalescer;
  private final RequestContext context;

  private final PageParts parts;
  private final int home;
  private SequentialRuns runs = new SequentialRuns();

  RequestPlanner(
      TierView view,
      PageTable table,
      SpaceAllocator space,
      SlotContents slotContents,
      WriteCoalescer coalescer) {
    this.view = view;
    this.table = table;
    this.space = space;
    this.slotContents = slotContents;
    this.coalescer = coalescer;
    context = new RequestContext(view);
    parts = new PageParts(view.pageBytes());
    home = view.home();
  }

  void forgetRuns() {
    runs = new SequentialRuns();
  }

  void advised(Plan plan, Policy policy) {
    int pages = plan.requestPages;
    if (table.histories().areKept()) {
      askAndRecord(plan, policy);
    } else {
      plan.runPages = pages;
      context.ask(policy, plan);
    }
    boolean scattered = coalescer.isScattered(plan);
    for (int step = 0; step < pages; step++) {
      int pin = table.pinOf(plan.page(step));
      if (pin != PinnedRanges.UNPINNED) {
        send(plan, step, pin, policy, EvictionMode.ANY);
      } else {
        send(plan, step, scattered ? home : context.wanted(step), policy, context.eviction());
      }
    }
  }

  /** Moves nothing, except that a write to a failing place goes home. */
  void inPlace(Plan plan) {
    for (int step = 0; step < plan.requestPages; step++) {
      send(plan, step, plan.tier(step, false), null, EvictionMode.NONE);
    }
  }

  /** Tells the policy how a request went. */
  void reportServed(Policy policy, Plan plan, long evictedNanos, long repliedNanos) {
    context.reportServed(
        policy, plan, repliedNanos - plan.startNanos, evictedNanos - plan.startNanos);
  }

  private void askAndRecord(Plan plan, Policy policy) {
    int pages = plan.requestPages;
    long runBlocks = runs.record(plan.write, plan.firstBlock, plan.endBlock);
    plan.runPages = Math.max(pages, parts.pageOf(runBlocks));
    context.ask(policy, plan);
    // Small sequential requests within one large page count as one access to it.
    boolean resumes =
        runBlocks > plan.endBlock - plan.firstBlock
            && plan.firstBlock > parts.firstBlock(plan.page(0))
            && table.histories().age(plan.entry(0), view.accesses) <= SAME_USE_ACCESSES;
    for (int step = resumes ? 1 : 0; step < pages; step++) {
      table.histories().recordAccess(plan.entry(step), view.accesses++, plan.write, pages);
    }
  }

  private void send(
      Plan plan, int step, int wanted, @Nullable Policy evictor, EvictionMode eviction) {
    int from = plan.tier(step, false);
    boolean failing = space.isFailing(plan, step);
    int allowed = !failing ? wanted : plan.write && !space.isClosed(home) ? home : from;
    int tier = slotContents.reachable(plan, step, allowed, failing);
    if (tier != from) {
      space.place(plan, step, tier, evictor, eviction);
    }
  }
}
