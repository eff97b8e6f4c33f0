package io.tierwise.policies.file;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.file.internal.StoredNetwork;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.schedule.VolumeScheduler;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.internal.Internal;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Everything that a learned scheduler's decisions need, and where it came from.
 *
 * @param tiers the number of pools
 * @param actor gives a score for each pool; the highest is taken
 */
public record TrainedScheduler(
    String policy, int tiers, Map<String, String> settings, DenseWeights actor, JsonNode provenance)
    implements StoredPolicy {
  public TrainedScheduler {
    settings = Collections.unmodifiableMap(new TreeMap<>(settings));
  }

  public SchedulerSpec spec() {
    return spec(policy, tiers, settings);
  }

  static SchedulerSpec spec(String policy, int pools, Map<String, String> settings) {
    SchedulerKind kind = SchedulerKind.named(policy);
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
    return "schedule";
  }

  @Override
  public String noun() {
    return "a scheduler";
  }

  @Internal
  @Override
  public List<StoredNetwork> networks() {
    return List.of(new StoredNetwork("actor", spec().features(), actor, null, false));
  }
}
