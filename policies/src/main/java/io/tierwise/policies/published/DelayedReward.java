package io.tierwise.policies.published;

import io.tierwise.storage.policy.Tiers;

/**
 * Harmonia's equation 3. Every x moved pages form a group, whose decisions all earn the speed of
 * the next n requests, less a penalty that falls with the pages' mean access and migration
 * interval.
 */
final class DelayedReward {
  /** Receives each decision once its reward is known. */
  interface Payee {
    void pay(long state, int tier, double reward);
  }

  /** Decisions that find this many waiting go unrewarded, and so unrecorded. */
  private static final int LIMIT_WAITING = 1 << 13;

  /** Stands for the interval of what never happened. */
  private static final long LONGEST_INTERVAL = 1 << 20;

  private final MigrationRules rules;
  private final Payee payee;
  private final long[] states = new long[LIMIT_WAITING];
  private final byte[] tiers = new byte[LIMIT_WAITING];
  private final long[] dueAtRequest = new long[LIMIT_WAITING];
  private final long[] latencyBeforeNanos = new long[LIMIT_WAITING];
  private final double[] penalties = new double[LIMIT_WAITING];
  private long paid;
  private long grouped;
  private long added;
  private int groupPages;
  private long groupIntervals;
  private long requests;
  private long totalLatencyNanos;

  DelayedReward(MigrationRules rules, Payee payee) {
    this.rules = rules;
    this.payee = payee;
  }

  void moved(long state, int tier, long age, long sinceMove) {
    // Neighbours in the same state were one decision.
    boolean repeat =
        added > grouped && states[at(added - 1)] == state && tiers[at(added - 1)] == tier;
    if (!repeat && added - paid < LIMIT_WAITING) {
      states[at(added)] = state;
      tiers[at(added++)] = (byte) tier;
    }
    groupIntervals += Math.min(age, LONGEST_INTERVAL) + Math.min(sinceMove, LONGEST_INTERVAL);
    if (++groupPages < rules.rewardPages()) {
      return;
    }
    double penalty = rules.pingPongPenalty() / Math.max(1, groupIntervals / (2.0 * groupPages));
    for (; grouped < added; grouped++) {
      dueAtRequest[at(grouped)] = requests + rules.rewardRequests();
      latencyBeforeNanos[at(grouped)] = totalLatencyNanos;
      penalties[at(grouped)] = penalty;
    }
    groupPages = 0;
    groupIntervals = 0;
  }

  void served(Tiers view, long latencyNanos) {
    requests++;
    totalLatencyNanos += latencyNanos;
    for (; paid < grouped && dueAtRequest[at(paid)] <= requests; paid++) {
      double meanNanos =
          (double) (totalLatencyNanos - latencyBeforeNanos[at(paid)]) / rules.rewardRequests();
      payee.pay(
          states[at(paid)],
          tiers[at(paid)],
          BinnedAgent.speed(view, meanNanos) - penalties[at(paid)]);
    }
  }

  private static int at(long sequence) {
    return (int) (sequence % LIMIT_WAITING);
  }
}
