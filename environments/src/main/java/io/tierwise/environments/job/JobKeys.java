package io.tierwise.environments.job;

import io.tierwise.policies.core.Json;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads, checks and writes the keys that all jobs share. */
public final class JobKeys {
  public static final int LIMIT_TRACES = 256;

  private static final int LIMIT_NAME = 100;
  private static final int LIMIT_ENVIRONMENTS = 1024;

  private JobKeys() {}

  /** Completes what a task has read, and refuses any key that is left over. */
  public static JobSpec read(
      Fields fields,
      String defaultName,
      JobPlan plan,
      String policy,
      Map<String, String> settings,
      long requests) {
    // The task was chosen by this key, which must therefore not count as unknown.
    fields.find("task");
    List<String> volumes = plan.host().isPresent() ? volumes(fields) : List.of();
    Sweep sweep = null;
    CheckpointSettings checkpoints = CheckpointSettings.DEFAULT;
    if (plan instanceof NetworkPlan networks) {
      sweep =
          SweepKeys.read(fields.section("sweep"), check(networks, policy, settings)).orElse(null);
      checkpoints =
          new CheckpointSettings(
              fields.whole(
                  "checkpointEvery", checkpoints.checkpointEvery(), 100, JobSpec.OPEN_ENDED),
              null);
    }
    if (sweep != null && !volumes.isEmpty()) {
      throw fields.all("volumes").get(0).wrong("a sweep runs only on simulated devices");
    }
    JobSpec spec =
        new JobSpec(
            fields
                .find("name")
                .map(value -> value.as(JobKeys::checkName))
                .orElse(defaultName.substring(0, Math.min(defaultName.length(), LIMIT_NAME))),
            policy,
            settings,
            fields.whole("seed", 1, Long.MIN_VALUE, Long.MAX_VALUE),
            fields.integer("environments", LIMIT_ENVIRONMENTS, 1, LIMIT_ENVIRONMENTS),
            requests,
            List.of(),
            volumes,
            checkpoints,
            sweep,
            plan);
    fields.rejectUnknown();
    return spec;
  }

  public static JobSpec withFiles(JobSpec spec, List<TraceRef> traces, @Nullable TraceRef from) {
    return new JobSpec(
        spec.name(),
        spec.policy(),
        spec.settings(),
        spec.seed(),
        spec.environments(),
        spec.requests(),
        traces,
        spec.volumes(),
        new CheckpointSettings(spec.checkpoints().checkpointEvery(), from),
        spec.sweep(),
        spec.plan());
  }

  /** The uploaded files of a submitted job. */
  public static List<TraceRef> traces(Fields job) {
    return job.items("traces").stream().map(JobKeys::file).toList();
  }

  /** The uploaded policy file that a submitted job starts from, if any. */
  public static @Nullable TraceRef from(Fields job) {
    Fields from = job.section("from");
    return from.keys().isEmpty() ? null : file(from);
  }

  /** Whether a user's file or a submitted job says what to start from. */
  public static boolean hasFrom(Fields job) {
    return job.keys().stream().anyMatch(key -> key.matches("(?i)from(\\..*)?"));
  }

  /** The job as JSON. */
  public static String format(JobSpec spec) {
    return Json.text(tree(spec));
  }

  /** Each job of a sweep is its parent's text with other settings, checked like any other. */
  public static List<Map.Entry<Map<String, String>, JobSpec>> trials(JobSpec spec, Sweep sweep) {
    List<Map.Entry<Map<String, String>, JobSpec>> trials = new ArrayList<>();
    for (Map<String, String> values :
        SweepKeys.combinations(
            sweep, spec.seed(), check((NetworkPlan) spec.plan(), spec.policy(), spec.settings()))) {
      Map<String, Object> tree = tree(spec);
      tree.remove("sweep");
      String suffix = "#" + (trials.size() + 1);
      int kept = Math.min(spec.name().length(), LIMIT_NAME - suffix.length());
      tree.put("name", spec.name().substring(0, kept) + suffix);
      Fields fields = Yaml.parse("sweep", Json.text(tree));
      values.forEach(
          (key, text) ->
              fields.override("sweep", "settings." + key, List.of(new Value("sweep", key, text))));
      trials.add(Map.entry(values, spec.plan().type().parse(fields)));
    }
    return trials;
  }

  /** The same job with so much more to learn from, in its task's unit. */
  public static JobSpec extended(JobSpec spec, long more) {
    String key =
        spec.plan()
            .budgetKey()
            .orElseThrow(
                () ->
                    new BadInputException(
                        "a job of "
                            + spec.plan().type().presentation().unit()
                            + " cannot be extended"));
    Fields fields = Yaml.parse("extend", format(spec));
    fields.override(
        "extend", key, List.of(new Value("extend", key, Long.toString(spec.requests() + more))));
    return spec.plan().type().parse(fields);
  }

  private static Map<String, Object> tree(JobSpec spec) {
    Map<String, Object> tree = new LinkedHashMap<>();
    tree.put("name", spec.name());
    tree.put("task", spec.task());
    tree.put("policy", spec.policy());
    tree.put("settings", spec.settings());
    tree.put("seed", spec.seed());
    tree.put("environments", spec.environments());
    if (!spec.traces().isEmpty()) {
      tree.put("traces", spec.traces());
    }
    if (!spec.volumes().isEmpty()) {
      tree.put("volumes", spec.volumes());
    }
    tree.putAll(new TreeMap<>(spec.plan().keys(spec)));
    if (spec.plan() instanceof NetworkPlan) {
      tree.put("checkpointEvery", spec.checkpoints().checkpointEvery());
    }
    Optional.ofNullable(spec.checkpoints().from()).ifPresent(from -> tree.put("from", from));
    Optional.ofNullable(spec.sweep()).ifPresent(sweep -> tree.put("sweep", SweepKeys.tree(sweep)));
    return tree;
  }

  /** Throws if the policy would refuse a value in place of its own. */
  private static Consumer<Value> check(
      NetworkPlan plan, String policy, Map<String, String> others) {
    return value -> {
      Fields settings = Fields.of(value.origin(), others);
      settings.override(value);
      plan.checkSettings(policy, settings);
      settings.rejectUnknown();
    };
  }

  private static TraceRef file(Fields fields) {
    String name = fields.require("name").text();
    TraceRef file = fields.require("sha256").as(sha256 -> new TraceRef(name, sha256));
    fields.rejectUnknown();
    return file;
  }

  private static List<String> volumes(Fields fields) {
    Set<String> names = new LinkedHashSet<>();
    for (Value value : fields.all("volumes")) {
      if (!names.add(value.as(VolumeRef::checkName))) {
        throw value.wrong(BadInputException.quote(value.text()) + " is given twice");
      } else if (names.size() > LIMIT_ENVIRONMENTS) {
        throw value.wrong("a job takes at most " + LIMIT_ENVIRONMENTS + " volumes");
      }
    }
    return List.copyOf(names);
  }

  private static String checkName(String name) {
    if (name.length() > LIMIT_NAME || name.chars().anyMatch(Character::isISOControl)) {
      throw new BadInputException("must be one line of at most " + LIMIT_NAME + " characters");
    }
    return name;
  }
}
