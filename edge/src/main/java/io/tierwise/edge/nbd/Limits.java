package io.tierwise.edge.nbd;

import java.time.Duration;

/**
 * What all clients of one server may use together.
 *
 * @param spareThreads threads beyond the one that each connection always has
 * @param payloadSlabs how many of the largest payloads fit in memory at once
 * @param stall how long a transfer may stand still while it holds what other connections need
 * @param shutdown how long clients get to take their last replies
 */
record Limits(
    int connections,
    int spareThreads,
    int payloadSlabs,
    Duration handshake,
    Duration stall,
    Duration shutdown) {
  static final Limits DEFAULT =
      new Limits(128, 128, 3, Duration.ofSeconds(10), Duration.ofSeconds(3), Duration.ofSeconds(5));
}
