package io.tierwise.cluster.canary;

/**
 * Running sums over a daemon's reports, each weighted by its requests. They are of the logarithm of
 * latency, so that a change counts the same on a fast host as on a slow one. The components' names
 * are stored as JSON keys.
 *
 * @param overruled the requests during which the guard had replaced the policy
 * @param isOverruledNow whether it had in the last report
 */
public record LatencySummary(
    double requests,
    double squaredRequests,
    double logs,
    double squaredLogs,
    double overruled,
    boolean isOverruledNow) {
  public static final LatencySummary EMPTY = new LatencySummary(0, 0, 0, 0, 0, false);

  static final int LEAST_REQUESTS = 1000;

  /** Fewer say nothing of how much a host's latency varies by itself. */
  private static final double LEAST_REPORTS = 2.5;

  public LatencySummary plus(long count, double meanLatencyUs, boolean wasOverruled) {
    double log = Math.log(meanLatencyUs);
    return new LatencySummary(
        requests + count,
        squaredRequests + (double) count * count,
        logs + count * log,
        squaredLogs + count * log * log,
        overruled + (wasOverruled ? count : 0),
        wasOverruled);
  }

  /** The same reports, each with this share of its weight. */
  public LatencySummary faded(double share) {
    return new LatencySummary(
        share * requests,
        share * share * squaredRequests,
        share * logs,
        share * squaredLogs,
        share * overruled,
        isOverruledNow);
  }

  public boolean isEnough() {
    return requests >= LEAST_REQUESTS && reports() >= LEAST_REPORTS;
  }

  double meanLog() {
    return logs / requests;
  }

  /** The variance of {@link #meanLog}, going by how the reports differ. */
  double noise() {
    return Math.max(0, squaredLogs / requests - meanLog() * meanLog()) / (reports() - 1);
  }

  boolean isMostlyOverruled() {
    return overruled > requests / 2;
  }

  /** Kish's effective sample size. */
  private double reports() {
    return requests * requests / squaredRequests;
  }
}
