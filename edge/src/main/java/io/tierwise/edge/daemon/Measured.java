package io.tierwise.edge.daemon;

import io.tierwise.policies.guard.SizeEstimate;
import org.jspecify.annotations.Nullable;

/**
 * What a daemon measured since its last report. The components' names are JSON keys.
 *
 * @param requests reads and writes. None are counted if the policy changed meanwhile
 * @param meanLatencyUs with the time of flushes spread over the requests. Null without requests,
 *     like {@code hitRate}
 * @param hitRate the share of page accesses that a faster tier served
 * @param writtenBytesPerDay to the faster tiers
 * @param atRiskBytes data that only the faster tiers hold
 */
public record Measured(
    double seconds,
    long requests,
    @Nullable Double meanLatencyUs,
    @Nullable Double hitRate,
    long writtenBytesPerDay,
    long atRiskBytes,
    @Nullable SizeEstimate sizing) {}
