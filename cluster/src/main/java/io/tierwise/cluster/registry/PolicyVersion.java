package io.tierwise.cluster.registry;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.tierwise.cluster.canary.Canary;
import org.jspecify.annotations.Nullable;

/**
 * One version of a named policy. The components' names are the JSON keys.
 *
 * @param sha256 of its policy file
 * @param policy its kind, or {@code auto}
 * @param tiers 0 for an {@code auto} that replaced no other, since it fits any number
 * @param job the id of the job that trained it, if known
 * @param replaced the version that was current before it, to which a rollback goes
 * @param forced whether it failed the gate and was promoted all the same
 * @param comparison null for {@code auto} and for a canary of the current policy, which do not go
 *     through the gate
 * @param canary null unless it was first given to a share of the daemons
 */
public record PolicyVersion(
    int version,
    String sha256,
    String task,
    String policy,
    int tiers,
    @Nullable String job,
    String created,
    @Nullable Integer replaced,
    boolean forced,
    @Nullable GateResult comparison,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Canary canary) {
  PolicyVersion with(Canary trial) {
    return new PolicyVersion(
        version, sha256, task, policy, tiers, job, created, replaced, forced, comparison, trial);
  }
}
