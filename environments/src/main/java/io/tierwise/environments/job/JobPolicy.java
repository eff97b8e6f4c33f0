package io.tierwise.environments.job;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.bandwidth.Tuning;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.bandwidth.Search;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.policies.file.TrainedPolicy;
import io.tierwise.policies.file.TrainedScheduler;
import io.tierwise.policies.file.TunedController;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Value;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/** Goes between policy files and the bare parameters that a job trains. */
public final class JobPolicy {
  private JobPolicy() {}

  /** The policy of a checkpoint, which no held-out evaluation has judged. */
  public static StoredPolicy unevaluated(
      JobSpec spec, float[][] parameters, String jobId, long taken) {
    ObjectMapper json = new ObjectMapper();
    ObjectNode provenance = spec.provenance(jobId, taken).put("checkpoint", true);
    provenance.set("traces", json.valueToTree(spec.traces()));
    provenance.set("volumes", json.valueToTree(spec.volumes()));
    if (!spec.isLive()) {
      provenance.set("hss", json.valueToTree(HssYaml.tree(spec.scenario().hss())));
      addConditions(spec, provenance);
    }
    int tiers = spec.scenario().hss().tiers();
    if (spec.schedule() != null) {
      var actor = new DenseWeights(spec.scheduler().task().shape(), parameters[0]);
      return new TrainedScheduler(spec.policy(), tiers, spec.settings(), actor, provenance);
    }
    List<AgentSpec> agents = spec.recipe().agents();
    List<Weights> weights =
        IntStream.range(0, agents.size())
            .mapToObj(agent -> new Weights(agents.get(agent).shape(), parameters[agent]))
            .toList();
    return new TrainedPolicy(spec.policy(), tiers, spec.settings(), weights, provenance);
  }

  /** The best of a bandwidth job's trials. Without an evaluation, it is a checkpoint's. */
  public static TunedController tuned(
      JobSpec spec, List<Search.Tried> done, String jobId, List<FlowResult> evaluation) {
    Tuning tuning = spec.tuning();
    ObjectNode provenance = spec.provenance(jobId, done.size());
    provenance.setAll(tuning.provenance(done.size()));
    if (evaluation.isEmpty()) {
      provenance.put("checkpoint", true);
    } else {
      provenance.set("evaluation", new ObjectMapper().valueToTree(evaluation));
    }
    return new TunedController(tuning.best(done), provenance);
  }

  /** The weights that a tiering job starts with. Its files must be in the store. */
  public static List<Weights> firstWeights(JobSpec spec, TraceStore store) {
    return from(spec, store)
        .map(policy -> ((TrainedPolicy) policy).weights())
        .orElseGet(() -> spec.recipe().initialWeights(spec.seed()));
  }

  /** As {@link #firstWeights}, for a scheduling job. A policy file has no critic. */
  public static ActorCriticWeights firstActorCritic(JobSpec spec, TraceStore store) {
    var random = ActorCriticWeights.random(spec.scheduler().task().shape(), spec.seed());
    return from(spec, store)
        .map(file -> new ActorCriticWeights(((TrainedScheduler) file).actor(), random.critic(), 0))
        .orElse(random);
  }

  /** Refuses a policy whose networks are not those that the job trains. */
  static void checkFits(JobSpec spec, StoredPolicy policy) {
    int tiers = spec.scenario().hss().tiers();
    if (!policy.policy().equals(spec.policy()) || policy.tiers() != tiers) {
      throw new BadInputException(
          "is %s for %d tiers, but the job trains %s for %d"
              .formatted(policy.policy(), policy.tiers(), spec.policy(), tiers));
    }
    boolean same =
        policy instanceof TrainedScheduler scheduler
            ? scheduler.actor().shape().equals(spec.scheduler().task().shape())
                && scheduler.spec().features().equals(spec.scheduler().features())
            : networks(policy.recipe()).equals(networks(spec.recipe()));
    if (!same) {
      throw new BadInputException("the job's settings change the shape or inputs of its networks");
    }
  }

  /** Where the traces were cut and how they were replayed, which a promotion needs to judge it. */
  static void addConditions(JobSpec spec, ObjectNode provenance) {
    ScheduleSettings schedule = spec.schedule();
    if (schedule == null) {
      provenance
          .put("holdout", spec.holdout().toString())
          .put("cleanCopies", spec.scenario().cleanCopies())
          .put("timing", spec.scenario().timing().name().toLowerCase(Locale.ROOT));
    } else {
      provenance
          .put("periodSeconds", schedule.periodSeconds())
          .put("trainShare", schedule.trainShare());
    }
  }

  private static List<?> networks(Recipe recipe) {
    return IntStream.range(0, recipe.agents().size())
        .mapToObj(agent -> List.of(recipe.agents().get(agent).shape(), recipe.features(agent)))
        .toList();
  }

  private static Optional<StoredPolicy> from(JobSpec spec, TraceStore store) {
    TraceRef file = spec.durability().from();
    if (file == null) {
      return Optional.empty();
    }
    StoredPolicy policy = PolicyFile.readAny(store.path(file.sha256()));
    return Optional.of(
        new Value("", "from", file.name())
            .as(
                name -> {
                  checkFits(spec, policy);
                  return policy;
                }));
  }
}
