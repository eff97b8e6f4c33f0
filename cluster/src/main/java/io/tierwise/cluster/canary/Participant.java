package io.tierwise.cluster.canary;

import java.util.function.Predicate;

/**
 * One daemon in a canary.
 *
 * @param isCanary whether it runs the new version; the others are the control group
 * @param past its latency before the canary began
 */
public record Participant(boolean isCanary, LatencySummary past, LatencySummary trial) {
  boolean hasTraffic() {
    return past.isEnough() && trial.isEnough();
  }

  /** The logarithm of its latency now over its latency before. */
  double change() {
    return trial.meanLog() - past.meanLog();
  }

  double noise() {
    return trial.noise() + past.noise();
  }

  /**
   * Whether its guard, which mostly let the old version decide, has replaced the new one in this
   * sense.
   */
  boolean isNewlyOverruled(Predicate<LatencySummary> sense) {
    return sense.test(trial) && !past.isMostlyOverruled();
  }
}
