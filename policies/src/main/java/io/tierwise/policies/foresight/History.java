package io.tierwise.policies.foresight;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.stream.IntStream;

/** What both agents' inputs draw on, beyond the engine's own record of each page. */
final class History {
  private static final int NEAR_BITS = 6;
  static final int WIDE_BITS = 10;

  final Tiers tiers;
  final long capacity;
  final Scale scale;
  final Areas near;
  final Areas wide;
  private final Changes changes;

  /** The share of recent requests whose pages had not been used for long. */
  float coldShare = 0.5f;

  History(Tiers tiers) {
    this.tiers = tiers;
    capacity = IntStream.range(0, tiers.home()).mapToLong(tiers::capacity).sum();
    scale = new Scale(capacity, tiers.pageBytes());
    near = new Areas(NEAR_BITS, capacity);
    wide = new Areas(WIDE_BITS, capacity / 4);
    changes = new Changes(capacity);
  }

  /** Notes a request that its pages' history does not include yet. */
  void record(Request request) {
    boolean cold = request.page(request.pages() - 1).age() > capacity;
    long now = tiers.accesses();
    near.record(request.firstPage(), request.pages(), request.isWrite(), cold, now);
    wide.record(request.firstPage(), request.pages(), request.isWrite(), cold, now);
    changes.record(request, now);
    coldShare += (Scale.flag(cold) - coldShare) / 256;
  }

  /** Whether a page was fetched, and has not been used since. */
  boolean isFetched(Page page) {
    return page.tier() != tiers.home()
        && (page.age() == Page.NEVER || page.tier() == 0)
        && page.sinceMove() < page.age() - page.lastRequestPages();
  }

  /** Whether a page, and all around it, was last used by a workload that has just ended. */
  boolean isLeftOver(Page page) {
    long now = tiers.accesses();
    return changes.isBygone(Math.min(page.age(), page.sinceMove()), now)
        && changes.isBygone(wide.age(wide.find(page.number()), now), now);
  }

  /** How lately the workload has changed, from 1 down to 0. */
  float newness() {
    return changes.newness(tiers.accesses());
  }
}
