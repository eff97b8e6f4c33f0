package io.tierwise.policies.epoch;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;

/** How a periodic policy judges pages. Histories are those of {@link EpochCounts}. */
interface Hotness {
  /** Positive for a hot page and negative for a cold one; a difference of 1 is a clear one. */
  double of(Page page, long history);

  /** Shows it one of an epoch's sample of pages. */
  default void study(Tiers tiers, Page page, long history) {}

  /** Called after the sample, and before the epoch's pages are judged. */
  default void refit(Tiers tiers) {}

  /** Whether hot pages are brought up, as well as cold ones sent down. */
  default boolean promotes() {
    return true;
  }
}
