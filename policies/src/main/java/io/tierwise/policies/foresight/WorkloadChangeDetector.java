package io.tierwise.policies.foresight;

import io.tierwise.storage.policy.Request;
import it.unimi.dsi.fastutil.HashCommon;

/**
 * Detects that one workload has given way to another: requests used to return to familiar regions,
 * and now none does. The agents would need a whole step of their samples to learn that.
 */
final class WorkloadChangeDetector {
  private static final int ROWS = 1 << 14;

  /** A region is familiar once this many requests have passed since its first use. */
  private static final int FAMILIAR_AFTER_REQUESTS = 2000;

  /** A region that goes unused for this many requests counts as new again. */
  private static final int FORGOTTEN_AFTER_REQUESTS = 100_000;

  /** A change is this many runs in a row in unfamiliar regions. A stream is one run. */
  private static final int UNFAMILIAR_RUNS = 64;

  /** A workload with a lower share of familiar requests always wanders, and never changes. */
  private static final double MIN_FAMILIAR_SHARE = 0.3;

  /** That share is a moving average over about this many requests. */
  private static final int MEMORY_REQUESTS = 8192;

  /** Until this many requests have come back to a page, the new workload may be a passing scan. */
  private static final int CONFIRMING_REUSES = 8;

  private final long capacity;
  private final long[] regions = new long[ROWS];
  private final long[] firstUse = new long[ROWS];
  private final long[] lastUse = new long[ROWS];
  private long requests;
  private double familiarShare;
  private int unfamiliarRuns;
  private int reuses;

  // Times, in page accesses.
  private long unfamiliarSince;
  private long changedAt;
  private long transitionEnd;

  /** The transition after a change lasts as many accesses as the faster tiers have pages. */
  WorkloadChangeDetector(long capacityPages) {
    capacity = capacityPages;
  }

  void record(Request request, long now) {
    // Numbered from 1, since an empty row holds 0.
    long region = 1 + (request.firstPage() >> WorkloadHistory.WIDE_BITS);
    int row = (int) HashCommon.mix(region) & (ROWS - 1);
    if (++requests - lastUse[row] > FORGOTTEN_AFTER_REQUESTS || regions[row] != region) {
      regions[row] = region;
      firstUse[row] = requests;
    }
    lastUse[row] = requests;
    boolean familiar = requests - firstUse[row] > FAMILIAR_AFTER_REQUESTS;
    familiarShare += ((familiar ? 1 : 0) - familiarShare) / MEMORY_REQUESTS;
    reuses +=
        reuses < CONFIRMING_REUSES && request.page(request.pages() - 1).age() < now - changedAt
            ? 1
            : 0;
    if (familiar) {
      unfamiliarRuns = 0;
    } else if (request.runPages() == request.pages() && unfamiliarRuns < UNFAMILIAR_RUNS) {
      unfamiliarSince = unfamiliarRuns == 0 ? now : unfamiliarSince;
      if (++unfamiliarRuns == UNFAMILIAR_RUNS && familiarShare > MIN_FAMILIAR_SHARE) {
        familiarShare = 0;
        reuses = 0;
        changedAt = unfamiliarSince;
        transitionEnd = now + capacity;
      }
    }
  }

  /**
   * Whether a confirmed transition is under way, and a use {@code age} accesses ago came before it.
   */
  boolean predatesChange(long age, long now) {
    return now < transitionEnd && reuses == CONFIRMING_REUSES && age > now - changedAt;
  }

  /** The share of the transition that is left: 1 when a change is detected, and 0 after it. */
  float transitionLeft(long now) {
    return Math.max(0, (float) (transitionEnd - now) / (float) capacity);
  }
}
