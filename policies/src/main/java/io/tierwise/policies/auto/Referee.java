package io.tierwise.policies.auto;

import java.util.Arrays;

/**
 * Says which of some policies should decide, from their simulated latencies. Policy 0 starts.
 *
 * <p>Another takes over once it would have saved a set amount since it was last behind (Page's
 * cumulative sum test). So a large lead is taken up at once, and a small one when it has lasted.
 * One that has lately been behind must save more, since policies pay for write-backs at different
 * times.
 */
final class Referee {
  // The savings that let a rule take over, and policy 0 come back, in requests of mean latency.
  private static final double TO_LEAVE = 200;
  private static final double TO_RETURN = 400;

  /** How often over a challenger must make up what it has lately lost. */
  private static final double ARREARS = 2;

  private static final double MEMORY_REQUESTS = 20_000;

  private final double[] handicaps;
  private final double scale;
  private final double[] recentNanos;
  private final double[] leadNanos;
  private double recentRequests;
  private int decider;

  /**
   * @param handicaps what each policy's latency is multiplied by when it challenges
   * @param share how many of the host's requests each simulated one stands for
   */
  Referee(double[] handicaps, int share) {
    this.handicaps = handicaps;
    // Between as quick as on all requests, and as sure.
    scale = Math.sqrt(Math.min(share, 8));
    recentNanos = new double[handicaps.length];
    leadNanos = new double[handicaps.length];
  }

  /** Takes each policy's sum of latencies over the same requests. */
  void add(double[] nanos, int requests) {
    double kept = kept(requests);
    recentRequests = recentRequests * kept + requests;
    for (int policy = 0; policy < nanos.length; policy++) {
      recentNanos[policy] = recentNanos[policy] * kept + Math.max(1, nanos[policy]);
    }
    int next = decider;
    double most = 1;
    for (int policy = 0; policy < nanos.length; policy++) {
      double saved = nanos[decider] - Math.max(1, nanos[policy]) * handicaps[policy];
      leadNanos[policy] = Math.max(0, leadNanos[policy] + saved);
      double needed =
          (policy == 0 ? TO_RETURN : TO_LEAVE) * meanNanos(decider) / scale
              + ARREARS * Math.max(0, recentNanos[policy] - recentNanos[decider]);
      if (leadNanos[policy] > most * needed) {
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
  static double kept(int requests) {
    return StrictMath.exp(-requests / MEMORY_REQUESTS);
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
