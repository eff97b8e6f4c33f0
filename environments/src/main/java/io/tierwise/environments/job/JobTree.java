package io.tierwise.environments.job;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.tierwise.environments.bandwidth.TuningPlan;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Writes a job with the keys that {@link JobReader} reads. */
final class JobTree {
  private JobTree() {}

  static String format(JobSpec spec) {
    return json(of(spec));
  }

  /** Each job of a sweep is its parent's text with other settings, checked like any other. */
  static List<Map.Entry<Map<String, String>, JobSpec>> trials(JobSpec spec, Sweep sweep) {
    List<Map.Entry<Map<String, String>, JobSpec>> trials = new ArrayList<>();
    int tiers = spec.scenario().hss().tiers();
    for (Map<String, String> values :
        sweep.combinations(
            spec.seed(),
            value -> Trainable.checkSetting(spec.policy(), spec.settings(), tiers, value))) {
      Map<String, Object> tree = of(spec);
      tree.remove("sweep");
      String suffix = "#" + (trials.size() + 1);
      int kept = Math.min(spec.name().length(), JobReader.LIMIT_NAME - suffix.length());
      tree.put("name", spec.name().substring(0, kept) + suffix);
      Fields fields = Yaml.parse("sweep", json(tree));
      values.forEach(
          (key, text) ->
              fields.override("sweep", "settings." + key, List.of(new Value("sweep", key, text))));
      trials.add(Map.entry(values, JobReader.parse(fields)));
    }
    return trials;
  }

  private static String json(Map<String, Object> tree) {
    return new ObjectMapper().valueToTree(tree).toString();
  }

  private static Map<String, Object> of(JobSpec spec) {
    Map<String, Object> tree = new LinkedHashMap<>();
    tree.put("name", spec.name());
    TuningPlan plan = spec.bandwidth();
    if (plan == null) {
      tree.put("traces", spec.traces());
      if (!spec.volumes().isEmpty()) {
        tree.put("volumes", spec.volumes());
      }
      tree.put("hss", HssYaml.tree(spec.scenario().hss()));
    }
    tree.put("policy", spec.policy());
    tree.put("settings", spec.settings());
    tree.put("seed", spec.seed());
    tree.put("environments", spec.environments());
    if (plan == null) {
      addTraining(spec, tree);
    } else {
      tree.put("task", spec.task());
      tree.putAll(plan.tree());
    }
    return tree;
  }

  private static void addTraining(JobSpec spec, Map<String, Object> tree) {
    ScheduleSettings schedule = spec.schedule();
    if (schedule == null) {
      tree.put("cleanCopies", spec.scenario().cleanCopies());
      tree.put("timing", spec.scenario().timing().name().toLowerCase(Locale.ROOT));
      tree.put("requests", spec.requests());
      tree.put("holdout", spec.holdout().toString());
      tree.put("requestsPerSecond", spec.requestsPerSecond());
    } else {
      tree.put("task", spec.task());
      tree.put("periodSeconds", schedule.periodSeconds());
      tree.put("trainShare", schedule.trainShare());
    }
    tree.put("checkpointEvery", spec.durability().checkpointEvery());
    Optional.ofNullable(spec.durability().from()).ifPresent(from -> tree.put("from", from));
    Optional.ofNullable(spec.sweep()).ifPresent(sweep -> tree.put("sweep", sweep.tree()));
  }
}
