package io.tierwise.cluster.registry;

import io.tierwise.edge.daemon.FollowSettings;
import io.tierwise.environments.catalogue.Tasks;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.task.PlacementTask;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.storage.input.BadInputException;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/**
 * A policy that is up for promotion.
 *
 * @param text of its policy file
 * @param job the id of the job that trained it, if known
 * @param simulation null for {@code auto}, which is what the gate holds the others to
 */
record Candidate(String text, @Nullable String job, @Nullable Simulation simulation) {
  static final Candidate AUTO = new Candidate(FollowSettings.AUTO_VERSION, null, null);

  /** A trained policy, and what the gate is to run it on. */
  record Simulation(StoredPolicy policy, List<TraceRef> traces, Scenario scenario) {
    PlacementTask task() {
      return Tasks.placement(policy.task()).orElseThrow();
    }
  }

  String sha256() {
    return DigestUtils.sha256Hex(text);
  }

  List<TraceRef> traces() {
    return simulation == null ? List.of() : simulation.traces();
  }

  /** Refuses, even if forced, what the daemons that run {@code current} could not take. */
  void checkReplaces(String name, PolicyVersion current) {
    if (simulation == null) {
      return;
    }
    StoredPolicy policy = simulation.policy();
    String label = name + " version " + current.version();
    if (current.tiers() > 0 && current.tiers() != policy.tiers()) {
      throw new BadInputException(
          "the candidate is for %d tiers, and %s for %d; promote it under another name"
              .formatted(policy.tiers(), label, current.tiers()));
    } else if (!current.policy().equals(Auto.NAME) && !current.task().equals(policy.task())) {
      throw new BadInputException(
          "the candidate's task is %s, and that of %s is %s; promote it under another name"
              .formatted(policy.task(), label, current.task()));
    }
  }

  /** {@code auto} takes over the number of tiers, so that later candidates are still held to it. */
  PolicyVersion asVersion(
      int number,
      String created,
      @Nullable PolicyVersion replaced,
      @Nullable GateResult comparison) {
    StoredPolicy policy = simulation == null ? ForesightRecipe.shipped() : simulation.policy();
    return new PolicyVersion(
        number,
        sha256(),
        policy.task(),
        simulation == null ? Auto.NAME : policy.policy(),
        simulation != null ? policy.tiers() : replaced == null ? 0 : replaced.tiers(),
        job,
        created,
        replaced == null ? null : replaced.version(),
        comparison != null && comparison.objection().isPresent(),
        comparison,
        null);
  }
}
