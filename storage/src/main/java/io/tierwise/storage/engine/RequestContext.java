package io.tierwise.storage.engine;

import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import java.util.Objects;

/** One request as a policy sees it, the policy's answer, and how the request went. */
final class RequestContext implements Request, Placement, Outcome {
  // Values of everyPage other than a tier: no page moves, or each has its own tier in "wanted".
  private static final int UNCHANGED = -1;
  private static final int PER_PAGE = -2;

  private final TierView view;
  private final PageParts parts;
  private Plan plan = new Plan();
  private int everyPage = UNCHANGED;
  private byte[] wanted = new byte[64];
  private EvictionMode eviction = EvictionMode.NONE;
  private long latencyNanos;
  private long evictionNanos;

  RequestContext(TierView view) {
    this.view = view;
    parts = new PageParts(view.pageBytes());
  }

  void ask(Policy policy, Plan request) {
    plan = request;
    eviction = EvictionMode.NONE;
    everyPage = UNCHANGED;
    policy.place(this, this);
  }

  void reportServed(Policy policy, Plan request, long latency, long evicting) {
    plan = request;
    latencyNanos = latency;
    evictionNanos = evicting;
    policy.served(this, this);
  }

  int wanted(int index) {
    return everyPage >= 0
        ? everyPage
        : everyPage == PER_PAGE ? wanted[index] : plan.tier(index, false);
  }

  EvictionMode eviction() {
    return eviction;
  }

  @Override
  public boolean isWrite() {
    return plan.write;
  }

  @Override
  public long firstPage() {
    return plan.page(0);
  }

  @Override
  public int pages() {
    return plan.requestPages;
  }

  @Override
  public long bytes() {
    return (plan.endBlock - plan.firstBlock) * parts.blockBytes();
  }

  @Override
  public int offsetInPage() {
    return (int) (plan.firstBlock - parts.firstBlock(plan.page(0))) * parts.blockBytes();
  }

  @Override
  public long runPages() {
    return plan.runPages;
  }

  @Override
  public Page page(int index) {
    return view.entry(plan.entry(Objects.checkIndex(index, plan.requestPages)));
  }

  @Override
  public void page(int index, int tier) {
    if (everyPage != PER_PAGE) {
      if (wanted.length < plan.requestPages) {
        wanted = new byte[plan.requestPages];
      }
      for (int each = 0; each < plan.requestPages; each++) {
        wanted[each] = (byte) wanted(each);
      }
      everyPage = PER_PAGE;
    }
    wanted[Objects.checkIndex(index, plan.requestPages)] =
        (byte) Objects.checkIndex(tier, view.count());
  }

  @Override
  public void all(int tier) {
    everyPage = Objects.checkIndex(tier, view.count());
  }

  @Override
  public void evictToFit() {
    eviction = EvictionMode.ANY;
  }

  @Override
  public void dropToFit() {
    eviction = eviction == EvictionMode.ANY ? eviction : EvictionMode.FREE;
  }

  @Override
  public void tag(long tag) {
    plan.tag = tag;
  }

  @Override
  public long tag() {
    return plan.tag;
  }

  @Override
  public long latencyNanos() {
    return latencyNanos;
  }

  @Override
  public int evictions() {
    return plan.size - plan.requestPages;
  }

  @Override
  public long evictionNanos() {
    return evictionNanos;
  }
}
