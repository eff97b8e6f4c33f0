package io.tierwise.policies.auto;

import io.tierwise.policies.foresight.K;
import java.util.Arrays;

/**
 * Says which of some policies should decide, from their simulated latencies. Policy 0 starts.
 *
 * <p>Another takes over once it would have saved a set amount since it was last behind (Page's
 * cumulative sum test). So a large lead is taken up at once, a small one when it has lasted, and
 * noise never.
 */
final class Referee {
  /** The saving that changes the decider, in requests at the recent mean latency. */
  private final double toLeave = K.f("leave", 300), toReturn = K.f("back", 400), drift = K.f("drift", 0.01), memory = K.f("memory", 20_000);

  private final boolean[] canAct;
  private final int share;
  private final double[] recentNanos;
  private final double[] leadNanos;
  private double recentRequests;
  private int decider;

  /**
   * @param share how many of the host's requests each simulated one stands for
   */
  Referee(boolean[] canAct, int share) {
    this.canAct = canAct;
    this.share = share;
    recentNanos = new double[canAct.length];
    leadNanos = new double[canAct.length];
  }

  /** Takes each policy's sum of latencies over the same requests. */
  void add(double[] nanos, int requests) {
    double kept = kept(requests);
    recentRequests = recentRequests * kept + requests;
    for (int policy = 0; policy < nanos.length; policy++) {
      recentNanos[policy] = recentNanos[policy] * kept + nanos[policy];
    }
    int next = decider;
    double most = 1;
    for (int policy = 0; policy < nanos.length; policy++) {
      double favour = policy == 0 ? 1 : 1 + drift;
      leadNanos[policy] = Math.max(0, leadNanos[policy] + nanos[decider] - nanos[policy] * favour);
      double needed = (policy == 0 ? toReturn : toLeave) * meanNanos(decider) / Math.pow(Math.min(share, 8), K.f("pow", 0.5)) + K.f("kappa", 2) * Math.max(0, recentNanos[policy] - recentNanos[decider]);
      if (canAct[policy] && leadNanos[policy] > most * needed) {
        most = leadNanos[policy] / needed;
        next = policy;
      }
    }
    if (next != decider) {
      decider = next;
      Arrays.fill(leadNanos, 0);
    }
  }

  /** What is left of the past's weight after so many more requests. */
  double kept(int requests) {
    return StrictMath.exp(-requests / memory);
  }

  int decider() {
    return decider;
  }

  /** The policy other than 0 with the lowest recent latency. */
  int bestRival() {
    int best = 1;
    for (int policy = 2; policy < recentNanos.length; policy++) {
      best = recentNanos[policy] < recentNanos[best] ? policy : best;
    }
    return best;
  }

  double meanNanos(int policy) {
    return recentNanos[policy] / recentRequests;
  }
}
