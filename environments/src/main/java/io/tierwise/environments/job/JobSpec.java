package io.tierwise.environments.job;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Share;
import io.tierwise.policies.Policies;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import io.tierwise.storage.sim.Timing;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A training job, complete in itself: it refers to no file and to no preset.
 *
 * @param volumes the volumes to train on, by name; none for simulated devices
 * @param settings every setting of the policy, defaults included
 * @param environments the most environment nodes to use
 * @param requests how many requests' experiences the learner takes before it stops
 * @param holdout the last part of each trace, which only the evaluation sees
 * @param requestsPerSecond the pace of each simulated environment; 0 for none
 * @param schedule null unless it trains a scheduler, whose decisions {@code requests} then counts
 * @param sweep null unless it stands for several jobs that differ in their settings
 */
public record JobSpec(
    String name,
    List<TraceRef> traces,
    List<String> volumes,
    Scenario scenario,
    String policy,
    Map<String, String> settings,
    long seed,
    int environments,
    long requests,
    Share holdout,
    int requestsPerSecond,
    @Nullable ScheduleSettings schedule,
    Durability durability,
    @Nullable Sweep sweep) {
  private enum Kind {
    TIERING,
    SCHEDULE
  }

  static final String SCHEDULE = "schedule";

  /** The longest text of a job, which keeps it within one message. */
  public static final int LIMIT_BYTES = 256 << 10;

  /** The most requests, which stands for a job that runs until it is stopped. */
  public static final long OPEN_ENDED = 1_000_000_000_000L;

  static final int LIMIT_TRACES = 256;
  private static final int LIMIT_NAME = 100;
  private static final int LIMIT_ENVIRONMENTS = 1024;

  public JobSpec {
    traces = List.copyOf(traces);
    volumes = List.copyOf(volumes);
    settings = Collections.unmodifiableMap(new TreeMap<>(settings));
  }

  /** A job that is no sweep, starts from its seed and is saved at the default interval. */
  public JobSpec(
      String name,
      List<TraceRef> traces,
      List<String> volumes,
      Scenario scenario,
      String policy,
      Map<String, String> settings,
      long seed,
      int environments,
      long requests,
      Share holdout,
      int requestsPerSecond,
      @Nullable ScheduleSettings schedule) {
    this(
        name,
        traces,
        volumes,
        scenario,
        policy,
        settings,
        seed,
        environments,
        requests,
        holdout,
        requestsPerSecond,
        schedule,
        Durability.DEFAULT,
        null);
  }

  /** Reads what {@link #format} wrote, or the same in YAML. It opens no file. */
  public static JobSpec parse(String text) {
    return parse(Yaml.parse("job", text));
  }

  private static JobSpec parse(Fields fields) {
    List<TraceRef> traces = fields.items("traces").stream().map(TraceRef::read).toList();
    Fields from = fields.section("from");
    if ((traces.isEmpty() && fields.all("volumes").isEmpty()) || traces.size() > LIMIT_TRACES) {
      throw new BadInputException("job: traces: give from 1 to " + LIMIT_TRACES);
    }
    return read(fields, "job", HssYaml.read(fields.section("hss"), "custom"))
        .withFiles(traces, from.keys().isEmpty() ? null : TraceRef.read(from));
  }

  /** A job that learns from one volume's traffic until it is stopped. It has the volume's name. */
  public static JobSpec online(
      String volume, Hss hss, String policy, Map<String, String> settings) {
    boolean schedules = isA3cScheduler(policy);
    Fields fields =
        Fields.of(
            "--policy",
            Map.of("volumes", volume, "policy", policy, "task", schedules ? SCHEDULE : "tiering"));
    fields.override(
        new Value(
            "--policy", schedules ? "settings.steps" : "requests", Long.toString(OPEN_ENDED)));
    settings.forEach(
        (key, text) ->
            fields.override("--set", "settings." + key, List.of(new Value("--set", key, text))));
    return read(fields, volume, hss);
  }

  /** Reads the keys that a job file and a submitted job share, and refuses any left over. */
  static JobSpec read(Fields fields, String defaultName, Hss hss) {
    ScheduleSettings schedule = schedules(fields) ? ScheduleSettings.read(fields, hss) : null;
    // What only tiering has stays at its default in a scheduling job, where its key is unknown.
    Fields tiering = schedule == null ? fields : new Fields("defaults");
    Fields settings = fields.section("settings");
    String policy;
    long requests;
    if (schedule == null) {
      policy =
          fields
              .find("policy")
              .map(value -> value.as(JobSpec::learningPolicy))
              .orElse("harmonia-plus");
      Policies.configure(policy, settings, hss.tiers());
      requests =
          fields.whole("requests", 200_000, fields.all("volumes").isEmpty() ? 0 : 1, OPEN_ENDED);
    } else {
      SchedulerKind kind =
          fields
              .find("policy")
              .map(value -> value.as(JobSpec::a3cScheduler))
              .orElse(SchedulerKind.DEFAULT);
      policy = kind.label();
      requests = SchedulerSpec.read(kind, settings, schedule.hss().tiers()).steps();
    }
    settings.rejectUnknown();
    int tiers = schedule == null ? hss.tiers() : schedule.hss().tiers();
    Sweep sweep =
        Sweep.read(
                fields.section("sweep"),
                value -> checkSetting(policy, settings.effective(), tiers, value))
            .orElse(null);
    if (sweep != null && !fields.all("volumes").isEmpty()) {
      throw fields.all("volumes").get(0).wrong("a sweep runs only on simulated devices");
    }
    JobSpec spec =
        new JobSpec(
            fields
                .find("name")
                .map(value -> value.as(JobSpec::checkName))
                .orElse(defaultName.substring(0, Math.min(defaultName.length(), LIMIT_NAME))),
            List.of(),
            volumes(fields),
            new Scenario(
                schedule == null ? hss : schedule.hss(),
                tiering.flag("cleanCopies", true),
                tiering
                    .find("timing")
                    .map(value -> value.asChoice(Timing.class))
                    .orElse(Timing.CLOSED)),
            policy,
            settings.effective(),
            fields.whole("seed", 1, Long.MIN_VALUE, Long.MAX_VALUE),
            fields.integer("environments", LIMIT_ENVIRONMENTS, 1, LIMIT_ENVIRONMENTS),
            requests,
            tiering
                .find("holdout")
                .map(value -> value.as(JobSpec::parseHoldout))
                .orElse(new Share(30)),
            tiering.integer("requestsPerSecond", schedule == null ? 5000 : 0, 0, 100_000_000),
            schedule,
            new Durability(
                fields.whole(
                    "checkpointEvery", Durability.DEFAULT.checkpointEvery(), 100, OPEN_ENDED),
                null),
            sweep);
    fields.rejectUnknown();
    return spec;
  }

  /** Whether a scheduling job can train the policy of this name. */
  public static boolean isA3cScheduler(String name) {
    return SchedulerKind.find(name).filter(JobSpec::isA3c).isPresent();
  }

  /** Whether the fields are those of a scheduling job. */
  public static boolean schedules(Fields fields) {
    return fields
        .find("task")
        .map(value -> value.asChoice(Kind.class) == Kind.SCHEDULE)
        .orElse(false);
  }

  /** Refuses a number of traces that the task cannot use. */
  void checkTraces(int count, String source) {
    if (schedule != null && count + Math.min(1, volumes.size()) > 1) {
      throw new BadInputException(
          source + ": a scheduling job takes either one trace or live volumes");
    }
  }

  JobSpec withFiles(List<TraceRef> named, @Nullable TraceRef from) {
    checkTraces(named.size(), "job");
    return new JobSpec(
        name,
        named,
        volumes,
        scenario,
        policy,
        settings,
        seed,
        environments,
        requests,
        holdout,
        requestsPerSecond,
        schedule,
        new Durability(durability.checkpointEvery(), from),
        sweep);
  }

  /** Every uploaded file that it needs. */
  public List<TraceRef> files() {
    return Stream.concat(traces.stream(), Stream.ofNullable(durability.from())).toList();
  }

  /** The jobs of a sweep, each under the values that it tries; none for another job. */
  public List<Map.Entry<Map<String, String>, JobSpec>> trials() {
    List<Map.Entry<Map<String, String>, JobSpec>> trials = new ArrayList<>();
    if (sweep == null) {
      return trials;
    }
    int tiers = scenario.hss().tiers();
    for (Map<String, String> values :
        sweep.combinations(seed, value -> checkSetting(policy, settings, tiers, value))) {
      Map<String, Object> tree = tree();
      tree.remove("sweep");
      String suffix = "#" + (trials.size() + 1);
      tree.put(
          "name",
          name.substring(0, Math.min(name.length(), LIMIT_NAME - suffix.length())) + suffix);
      Fields fields = Yaml.parse("sweep", json(tree));
      values.forEach(
          (key, text) ->
              fields.override("sweep", "settings." + key, List.of(new Value("sweep", key, text))));
      trials.add(Map.entry(values, parse(fields)));
    }
    return trials;
  }

  private static void checkSetting(
      String policy, Map<String, String> others, int tiers, Value value) {
    Fields settings = Fields.of(value.origin(), others);
    settings.override(value);
    if (isA3cScheduler(policy)) {
      SchedulerSpec.read(SchedulerKind.named(policy), settings, tiers);
    } else {
      Policies.configure(policy, settings, tiers);
    }
    settings.rejectUnknown();
  }

  /** The job as JSON. */
  public String format() {
    return json(tree());
  }

  private static String json(Map<String, Object> tree) {
    return new ObjectMapper().valueToTree(tree).toString();
  }

  private Map<String, Object> tree() {
    Map<String, Object> tree = new LinkedHashMap<>();
    tree.put("name", name);
    tree.put("traces", traces);
    if (!volumes.isEmpty()) {
      tree.put("volumes", volumes);
    }
    tree.put("hss", HssYaml.tree(scenario.hss()));
    tree.put("policy", policy);
    tree.put("settings", settings);
    tree.put("seed", seed);
    tree.put("environments", environments);
    if (schedule == null) {
      tree.put("cleanCopies", scenario.cleanCopies());
      tree.put("timing", scenario.timing().name().toLowerCase(Locale.ROOT));
      tree.put("requests", requests);
      tree.put("holdout", holdout.toString());
      tree.put("requestsPerSecond", requestsPerSecond);
    } else {
      tree.put("task", SCHEDULE);
      tree.put("periodSeconds", schedule.periodSeconds());
      tree.put("trainShare", schedule.trainShare());
    }
    tree.put("checkpointEvery", durability.checkpointEvery());
    if (durability.from() != null) {
      tree.put("from", durability.from());
    }
    if (sweep != null) {
      tree.put("sweep", sweep.tree());
    }
    return tree;
  }

  /** Whether it learns from what the volumes' clients do, and so has no trace. */
  public boolean isLive() {
    return traces.isEmpty();
  }

  public String task() {
    return schedule == null ? "tiering" : SCHEDULE;
  }

  /** The names of what it trains. */
  public List<String> agents() {
    return schedule == null
        ? recipe().agents().stream().map(AgentSpec::name).toList()
        : List.of("scheduler");
  }

  public String describeTraining() {
    return schedule == null ? "the first " + training() + " of each trace" : "the training periods";
  }

  public String describeHoldout() {
    return schedule == null ? "the last " + holdout + " of each trace" : "the test periods";
  }

  /** What the policy files of all jobs say of where they came from. */
  ObjectNode provenance(String jobId, long taken) {
    ObjectNode provenance =
        new ObjectMapper()
            .createObjectNode()
            .put("job", name)
            .put("jobId", jobId)
            .put("seed", seed)
            .put(schedule == null ? "requests" : "steps", taken);
    return durability.from() == null
        ? provenance
        : provenance.set("from", new ObjectMapper().valueToTree(durability.from()));
  }

  /** Of a scheduling job. */
  public SchedulerSpec scheduler() {
    return SchedulerSpec.read(
        SchedulerKind.named(policy), Fields.of("settings", settings), scenario.hss().tiers());
  }

  /** Of a tiering job. */
  public Recipe recipe() {
    return Policies.configure(policy, Fields.of("settings", settings), scenario.hss().tiers());
  }

  /** The first part of each trace, which environments replay. */
  public Share training() {
    // In decimal, so that it equals the share that a user would type after --warmup.
    return new Share(
        BigDecimal.valueOf(100).subtract(BigDecimal.valueOf(holdout.percent())).doubleValue());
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

  private static SchedulerKind a3cScheduler(String name) {
    SchedulerKind kind = SchedulerKind.named(name);
    if (!isA3c(kind)) {
      throw new BadInputException(
          kind.label()
              + (kind.learns()
                  ? " is trained only by 'tierwise evaluate --task schedule'"
                  : " does not learn")
              + "; choose from "
              + Arrays.stream(SchedulerKind.values())
                  .filter(JobSpec::isA3c)
                  .map(SchedulerKind::label)
                  .collect(Collectors.joining(", ")));
    }
    return kind;
  }

  private static boolean isA3c(SchedulerKind kind) {
    return kind.learns() && kind.algorithm() == Algorithm.A3C;
  }

  private static String learningPolicy(String name) {
    if (isA3cScheduler(name)) {
      throw new BadInputException(
          name + " is a scheduler; give 'task: schedule', or --task schedule");
    }
    Policies.Kind kind = Policies.named(name);
    if (!isTrainable(kind)) {
      throw new BadInputException(
          kind.name()
              + (kind.family() == Policies.Family.LEARNED
                  ? " fits a model as it runs, which only 'tierwise evaluate' does"
                  : " does not learn")
              + "; choose from "
              + Policies.kinds().stream()
                  .filter(JobSpec::isTrainable)
                  .map(Policies.Kind::name)
                  .collect(Collectors.joining(", ")));
    }
    return kind.name();
  }

  private static boolean isTrainable(Policies.Kind kind) {
    Recipe recipe = Policies.configure(kind.name(), new Fields("defaults"), 2);
    return recipe.learns() && !recipe.fits();
  }

  private static String checkName(String name) {
    if (name.length() > LIMIT_NAME || name.chars().anyMatch(Character::isISOControl)) {
      throw new BadInputException("must be one line of at most " + LIMIT_NAME + " characters");
    }
    return name;
  }

  private static Share parseHoldout(String text) {
    Share share = Share.parse(text);
    if (share.percent() == 0) {
      throw new BadInputException("must be above 0%, to leave requests for the evaluation");
    }
    return share;
  }
}
