package io.tierwise.cluster.registry;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.tierwise.edge.daemon.Measured;
import io.tierwise.policies.guard.GuardEstimate;
import org.jspecify.annotations.Nullable;

/**
 * What a following daemon last said of itself. The components' names are the JSON keys.
 *
 * @param id the SHA-256 of its key, or its volume's id if its release has no keys
 * @param name the policy that it follows
 * @param version null while it runs none of them
 * @param policy what is in charge of the volume
 * @param silent whether it has missed several reports
 * @param due the version that it should run: the current one, or the one on trial if it is a canary
 */
public record DaemonStatus(
    String id,
    String name,
    @Nullable Integer version,
    @Nullable String policy,
    @Nullable String host,
    @Nullable String volume,
    @Nullable String error,
    String lastSeen,
    boolean silent,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable GuardEstimate guard,
    @Nullable Integer due,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Measured measured) {}
