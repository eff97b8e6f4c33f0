package io.tierwise.edge.daemon;

import org.jspecify.annotations.Nullable;

/**
 * How a daemon stands to the policy that it follows. The components' names are the JSON keys.
 *
 * @param version the one in charge of the volume; null while another policy is
 * @param promoted the current one when a learner last answered
 * @param connected whether a learner answered the last question
 * @param refused how many versions were bad or unfit
 * @param error what is wrong now
 */
public record Following(
    String name,
    @Nullable Integer version,
    @Nullable Integer promoted,
    boolean connected,
    long refused,
    @Nullable String error) {}
