package io.tierwise.policies.plus;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;

/**
 * What pages of each kind have lately gained from their next read on this host. Workloads differ
 * most in this: one reads back what it writes, and another never does. As an input, it lets weights
 * that were trained elsewhere fit a host without further training.
 */
final class Habits {
  private static final int KINDS = 2 * 3 * 6;
  private static final float PRIOR_PAGES = 16;
  private static final float PRIOR_GAIN = 0.05f;

  private final float[] entered = new float[KINDS];
  private final float[] gained = new float[KINDS];
  private final float horizonAccesses;
  private long halveAt;

  Habits(long horizonAccesses) {
    this.horizonAccesses = (float) horizonAccesses;
  }

  /** By the last request's type and length, and by how often the page was read. */
  static int kind(boolean wasWrite, int requestPages, int reads) {
    int length = requestPages <= 2 ? 0 : requestPages <= 8 ? 1 : 2;
    return ((wasWrite ? 3 : 0) + length) * 6
        + Math.min(5, Integer.SIZE - Integer.numberOfLeadingZeros(reads));
  }

  float gain(int kind) {
    return (gained[kind] + PRIOR_PAGES * PRIOR_GAIN) / (entered[kind] + PRIOR_PAGES);
  }

  /**
   * Counts a request that the pages' history does not include yet. Its middle page stands for all.
   */
  void record(Request request, float transferShare, long now) {
    int pages = request.pages();
    Page page = request.page(pages / 2);
    if (!request.isWrite() && page.age() != Page.NEVER) {
      float wait = (float) page.age() / horizonAccesses;
      gained[kind(page.lastWasWrite(), page.lastRequestPages(), page.reads())] +=
          (float) pages * Prices.readSaving(transferShare, pages) / (1 + wait + wait * wait);
    }
    entered[kind(request.isWrite(), pages, page.reads() + (request.isWrite() ? 0 : 1))] +=
        (float) pages;
    if (now >= halveAt) {
      halveAt = now + (long) (2 * horizonAccesses);
      for (int kind = 0; kind < KINDS; kind++) {
        entered[kind] /= 2;
        gained[kind] /= 2;
      }
    }
  }
}
