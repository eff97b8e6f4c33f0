package io.tierwise.policies.schedule;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.agent.InitialWeights;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.stored.PolicyDocument;
import io.tierwise.policies.stored.StoredNetwork;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.storage.input.Fields;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Everything that a learned scheduler's decisions need, and where it came from.
 *
 * @param tiers the number of pools
 * @param actor corrects forecasts if the {@link #spec} says so. Otherwise it gives a score for each
 *     pool, and the highest is taken
 */
public record TrainedScheduler(
    String policy, int tiers, Map<String, String> settings, DenseWeights actor, JsonNode provenance)
    implements StoredPolicy {
  public static final String TASK = "schedule";

  public TrainedScheduler {
    settings = Collections.unmodifiableMap(new TreeMap<>(settings));
  }

  public static TrainedScheduler read(PolicyDocument file) {
    SchedulerSpec spec = spec(file.policy(), file.checkedTiers(), file.settings());
    var actor = new DenseWeights(spec.task().shape(), file.parameters(0, "actor", spec.features()));
    return new TrainedScheduler(
        file.policy(), file.tiers(), file.settings(), actor, file.provenance());
  }

  /** The shipped weights, if the training of this scheduler begins with them. */
  public static Optional<DenseWeights> firstWeights(SchedulerSpec spec) {
    return spec.start() == InitialWeights.PRETRAINED
        ? Optional.of(
            PolicyDocument.shipped(TrainedScheduler.class, "fleet.policy", TrainedScheduler::read)
                .actor())
        : Optional.empty();
  }

  public SchedulerSpec spec() {
    return spec(policy, tiers, settings);
  }

  private static SchedulerSpec spec(String policy, int pools, Map<String, String> settings) {
    SchedulerKind kind = SchedulerKind.CATALOGUE.named(policy);
    if (!kind.learns()) {
      throw new IllegalArgumentException(policy + " is a rule, and has no weights");
    }
    Fields fields = Fields.of("settings", settings);
    SchedulerSpec spec = SchedulerSpec.read(kind, fields, pools);
    fields.rejectUnknown();
    return spec;
  }

  @Override
  public Recipe recipe() {
    SchedulerSpec spec = spec();
    return agents -> new VolumeScheduler(spec, actor, agents.random().nextLong());
  }

  @Override
  public String task() {
    return TASK;
  }

  @Override
  public String noun() {
    return "a scheduler";
  }

  @Override
  public List<StoredNetwork> networks() {
    return List.of(new StoredNetwork("actor", spec().features(), actor, null, false));
  }
}
