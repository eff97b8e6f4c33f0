package io.tierwise.policies.foresight;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import it.unimi.dsi.fastutil.longs.LongLinkedOpenHashSet;

/**
 * The pages that were prefetched and not used yet, oldest first. They are listed only while all
 * that is used fits on the fastest tier, when no other page may give way.
 */
final class UnreadPrefetches {
  /** Beyond this many, the oldest are forgotten and so stay. */
  private static final int MAX_PAGES = 1 << 16;

  private final LongLinkedOpenHashSet pages = new LongLinkedOpenHashSet();

  int size() {
    return pages.size();
  }

  void add(long page) {
    if (pages.add(page) && pages.size() > MAX_PAGES) {
      pages.removeFirstLong();
    }
  }

  void remove(Request request) {
    for (int index = 0; index < request.pages() && !pages.isEmpty(); index++) {
      pages.remove(request.firstPage() + index);
    }
  }

  /** Takes the oldest off the list, or returns {@link Page#NONE}. */
  long poll() {
    return pages.isEmpty() ? Page.NONE : pages.removeFirstLong();
  }

  void clear() {
    if (!pages.isEmpty()) {
      pages.clear();
    }
  }
}
