package io.tierwise.edge.daemon;

import io.tierwise.edge.volume.VolumeStatus;
import java.util.List;
import java.util.function.ToLongFunction;

/**
 * A daemon's running totals at one moment.
 *
 * @param latencySeconds the sum over the requests
 */
record TrafficCounts(long nanos, long requests, double latencySeconds, VolumeStatus status) {
  Measured since(TrafficCounts before) {
    long served = status.policy().equals(before.status.policy()) ? requests - before.requests : 0;
    long hits =
        sum(faster(), VolumeStatus.Tier::hits) - sum(before.faster(), VolumeStatus.Tier::hits);
    long accesses =
        sum(status.tiers(), VolumeStatus.Tier::hits)
            - sum(before.status.tiers(), VolumeStatus.Tier::hits);
    // The counts of hits begin again when the tiers change.
    boolean counted = served > 0 && accesses > 0 && hits >= 0 && hits <= accesses;
    return new Measured(
        (nanos - before.nanos) / 1e9,
        served,
        served > 0 ? 1e6 * (latencySeconds - before.latencySeconds) / served : null,
        counted ? (double) hits / accesses : null,
        sum(faster(), VolumeStatus.Tier::writtenBytesPerDay),
        status.risk().atRiskBytes(),
        status.sizing());
  }

  private List<VolumeStatus.Tier> faster() {
    return status.tiers().subList(0, status.tiers().size() - 1);
  }

  private static long sum(List<VolumeStatus.Tier> tiers, ToLongFunction<VolumeStatus.Tier> count) {
    return tiers.stream().mapToLong(count).sum();
  }
}
