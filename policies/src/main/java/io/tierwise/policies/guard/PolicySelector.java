package io.tierwise.policies.guard;

import java.util.Arrays;

/**
 * Says which of some policies should decide, from their simulated latencies. Policy 0 starts.
 *
 * <p>Another takes over once it would have saved a set amount since it was last behind (Page's
 * cumulative sum test). So a large lead is taken up at once, and a small one when it has lasted.
 * One that has lately been behind must save more, since policies pay for write-backs at different
 * times.
 */
final class PolicySelector {
  // The savings that let a rule take over, and policy 0 come back, in requests of mean latency.
  private static final double TAKEOVER_REQUESTS = 200;
  private static final double RETURN_REQUESTS = 400;

  /** A challenger must also save this multiple of what it has lately lost against the decider. */
  private static final double DEFICIT_FACTOR = 2;

  /** To displace policy 0, it must also save this many standard deviations of a round's saving. */
  private static final double NOISE_DEVIATIONS = 16;

  /** The most that inherited dirty pages count for, in requests of mean latency. */
  private static final double MAX_WRITE_BACK_REQUESTS = 2000;

  /**
   * A request counts for at least this share of a slow read. A change of decider costs slow I/O
   * that no simulation shows, however few requests miss.
   */
  private static final double MIN_SLOW_SHARE = 0.25;

  private static final double MEMORY_REQUESTS = 20_000;

  private final double[] handicaps;
  private final double scale;
  private final double minRequestNanos;
  private final double[] recentNanos;
  private final double[] leadNanos;

  /** The sums of the squares of each policy's differences from policy 0. */
  private final double[] recentSquares;

  private double recentRounds;
  private double recentRequests;
  private int decider;
  private boolean prefersLast;

  /**
   * @param handicaps what each policy's latency is multiplied by when it challenges
   * @param sampleRatio how many of the host's requests each simulated one stands for
   * @param slowNanos what reading a page from home takes
   */
  PolicySelector(double[] handicaps, int sampleRatio, double slowNanos) {
    this.handicaps = handicaps;
    minRequestNanos = MIN_SLOW_SHARE * slowNanos;
    // A factor of sampleRatio would switch after as many host requests as without sampling, and a
    // factor of 1 on as much evidence. The square root lies between them.
    scale = Math.sqrt(Math.min(sampleRatio, 8));
    recentNanos = new double[handicaps.length];
    recentSquares = new double[handicaps.length];
    leadNanos = new double[handicaps.length];
  }

  /** Says that the last policy is no rule, and takes over first if it too is ahead of policy 0. */
  void preferLast() {
    prefersLast = true;
  }

  /**
   * @param nanos each policy's sum of latencies over the same requests
   * @param writeBackNanos what it would take each to write its dirty pages back
   */
  void add(double[] nanos, double[] writeBackNanos, int requests) {
    double decay = decay(requests);
    recentRequests = recentRequests * decay + requests;
    recentRounds = recentRounds * decay + 1;
    for (int policy = 0; policy < nanos.length; policy++) {
      double difference = nanos[policy] - nanos[0];
      recentSquares[policy] = recentSquares[policy] * decay + difference * difference;
      recentNanos[policy] = recentNanos[policy] * decay + Math.max(1, nanos[policy]);
    }
    int next = decider;
    double bestRatio = 1;
    for (int policy = 0; policy < nanos.length; policy++) {
      double saved = nanos[decider] - Math.max(1, nanos[policy]) * handicaps[policy];
      leadNanos[policy] = Math.max(0, leadNanos[policy] + saved);
      double needed =
          (policy == 0 ? RETURN_REQUESTS : TAKEOVER_REQUESTS) * requestNanos()
              + (decider == 0 ? NOISE_DEVIATIONS * deviation(policy) : 0)
              + (policy == 0
                  ? 0
                  : inheritedWriteBack(writeBackNanos[decider] - writeBackNanos[policy]))
              + DEFICIT_FACTOR * Math.max(0, recentNanos[policy] - recentNanos[decider]);
      if (leadNanos[policy] > bestRatio * needed) {
        bestRatio = leadNanos[policy] / needed;
        next = policy;
      }
    }
    int last = nanos.length - 1;
    if (prefersLast
        && decider == 0
        && next != 0
        && recentNanos[last] * handicaps[last] < recentNanos[0]) {
      next = last;
    }
    if (next != decider) {
      decider = next;
      Arrays.fill(leadNanos, 0);
    }
  }

  /**
   * The cost of the dirty pages that a rule would inherit. It would write back at once those that
   * it would not have kept, which its own simulation does not show.
   */
  private double inheritedWriteBack(double nanos) {
    return Math.max(0, Math.min(nanos, MAX_WRITE_BACK_REQUESTS * requestNanos()));
  }

  /** The unit of the thresholds: the decider's mean latency, scaled for sampling. */
  private double requestNanos() {
    return Math.max(minRequestNanos, meanNanos(decider)) / scale;
  }

  private double deviation(int policy) {
    double mean = (recentNanos[policy] - recentNanos[0]) / recentRounds;
    return Math.sqrt(Math.max(0, recentSquares[policy] / recentRounds - mean * mean));
  }

  /** The factor by which the weight of the past falls over this many more requests. */
  static double decay(int requests) {
    return StrictMath.exp(-requests / MEMORY_REQUESTS);
  }

  int decider() {
    return decider;
  }

  /** The rule with the lowest recent latency. */
  int bestRule() {
    int best = 1;
    for (int policy = 2; policy < recentNanos.length - (prefersLast ? 1 : 0); policy++) {
      best = recentNanos[policy] < recentNanos[best] ? policy : best;
    }
    return best;
  }

  double meanNanos(int policy) {
    return recentNanos[policy] / recentRequests;
  }
}
