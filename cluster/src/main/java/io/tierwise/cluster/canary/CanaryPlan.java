package io.tierwise.cluster.canary;

import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import java.time.Duration;
import java.util.Optional;

/**
 * How a version is to be tried. The components' names are JSON keys.
 *
 * @param percent of the name's daemons
 * @param seconds how long it runs before it may be promoted
 * @param tolerancePercent how much slower it may possibly be, and still be promoted
 */
public record CanaryPlan(double percent, long seconds, double tolerancePercent) {
  private static final Duration USUAL_TIME = Duration.ofHours(1);
  private static final double USUAL_TOLERANCE = 10;

  /** Empty if the request asks for no canary. */
  public static Optional<CanaryPlan> read(Fields request) {
    Optional<Value> share = request.find("canary");
    Optional<Value> time = request.find("canaryTime");
    Optional<Value> tolerance = request.find("tolerance");
    if (share.isEmpty() && (time.isPresent() || tolerance.isPresent())) {
      throw time.or(() -> tolerance)
          .orElseThrow()
          .wrong("is for a canary, and no share of daemons is given");
    }
    return share.map(
        given ->
            new CanaryPlan(
                given.asPercent(0.01, 90),
                time.map(Value::asDuration).orElse(USUAL_TIME).toSeconds(),
                tolerance.map(value -> value.asPercent(0, 1000)).orElse(USUAL_TOLERANCE)));
  }

  /** How many of so many daemons run the new version: at least one, and never all. */
  public int canariesOf(int daemons) {
    return (int) Math.max(1, Math.min(daemons - 1, Math.round(daemons * percent / 100)));
  }
}
