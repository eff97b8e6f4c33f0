package io.tierwise.environments.job;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.bandwidth.Tuning;
import io.tierwise.environments.bandwidth.TuningPlan;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Share;
import io.tierwise.policies.Policies;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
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
 * @param bandwidth null unless it tunes a bandwidth controller. Then {@code requests} counts
 *     trials, {@code settings} has only those that are fixed, and {@code scenario} and {@code
 *     holdout} are unused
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
    @Nullable Sweep sweep,
    @Nullable TuningPlan bandwidth) {

  /** The longest text of a job, which keeps it within one message. */
  public static final int LIMIT_BYTES = 256 << 10;

  /** The most requests, which stands for a job that runs until it is stopped. */
  public static final long OPEN_ENDED = 1_000_000_000_000L;

  static final int LIMIT_TRACES = 256;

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
        null,
        null);
  }

  /** Reads what {@link #format} wrote, or the same in YAML. It opens no file. */
  public static JobSpec parse(String text) {
    return JobReader.parse(Yaml.parse("job", text));
  }

  /** A job that learns from one volume's traffic until it is stopped. It has the volume's name. */
  public static JobSpec online(
      String volume, Hss hss, String policy, Map<String, String> settings) {
    boolean schedules = isA3cScheduler(policy);
    Fields fields =
        Fields.of(
            "--policy",
            Map.of(
                "volumes",
                volume,
                "policy",
                policy,
                "task",
                (schedules ? JobKind.SCHEDULE : JobKind.TIERING).label()));
    fields.override(
        new Value(
            "--policy", schedules ? "settings.steps" : "requests", Long.toString(OPEN_ENDED)));
    settings.forEach(
        (key, text) ->
            fields.override("--set", "settings." + key, List.of(new Value("--set", key, text))));
    return JobReader.read(fields, volume, hss, true, null);
  }

  /** Whether a scheduling job can train the policy of this name. */
  public static boolean isA3cScheduler(String name) {
    return SchedulerKind.find(name).filter(Trainable::isA3c).isPresent();
  }

  /** Whether the fields are those of a scheduling job. */
  public static boolean schedules(Fields fields) {
    return JobKind.of(fields) == JobKind.SCHEDULE;
  }

  /** Refuses a number of traces that the task cannot use. */
  void checkTraces(int count, String source) {
    if (kind() == JobKind.SCHEDULE && count + Math.min(1, volumes.size()) > 1) {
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
        sweep,
        bandwidth);
  }

  /** Every uploaded file that it needs. */
  public List<TraceRef> files() {
    return Stream.concat(traces.stream(), Stream.ofNullable(durability.from())).toList();
  }

  /** The jobs of a sweep, each under the values that it tries; none for another job. */
  public List<Map.Entry<Map<String, String>, JobSpec>> trials() {
    return sweep == null ? List.of() : JobTree.trials(this, sweep);
  }

  /** The job as JSON. */
  public String format() {
    return JobTree.format(this);
  }

  /** Whether it learns from what the volumes' clients do, and so has no trace. */
  public boolean isLive() {
    return traces.isEmpty() && kind() != JobKind.BANDWIDTH;
  }

  public JobKind kind() {
    return bandwidth != null
        ? JobKind.BANDWIDTH
        : schedule != null ? JobKind.SCHEDULE : JobKind.TIERING;
  }

  public String task() {
    return kind().label();
  }

  /** The name of the simulated system. */
  public String system() {
    return bandwidth == null ? scenario.hss().name() : bandwidth.graph().name();
  }

  /** The names of what it trains. */
  public List<String> agents() {
    return switch (kind()) {
      case TIERING -> recipe().agents().stream().map(AgentSpec::name).toList();
      case SCHEDULE -> List.of("scheduler");
      case BANDWIDTH -> List.of();
    };
  }

  public String describeTraining() {
    return switch (kind()) {
      case TIERING -> "the first " + training() + " of each trace";
      case SCHEDULE -> "the training periods";
      case BANDWIDTH -> requireNonNull(bandwidth).workloadNames();
    };
  }

  public String describeHoldout() {
    return switch (kind()) {
      case TIERING -> "the last " + holdout + " of each trace";
      case SCHEDULE -> "the test periods";
      case BANDWIDTH -> "a synthetic workload that tuning did not see";
    };
  }

  /** What the policy files of all jobs say of where they came from. */
  ObjectNode provenance(String jobId, long taken) {
    ObjectNode provenance =
        new ObjectMapper()
            .createObjectNode()
            .put("job", name)
            .put("jobId", jobId)
            .put("seed", seed)
            .put(kind() == JobKind.SCHEDULE ? "steps" : kind().unit(), taken);
    return durability.from() == null
        ? provenance
        : provenance.set("from", new ObjectMapper().valueToTree(durability.from()));
  }

  /** Of a scheduling job. */
  public SchedulerSpec scheduler() {
    return SchedulerSpec.read(
        SchedulerKind.named(policy), Fields.of("settings", settings), scenario.hss().tiers());
  }

  /** Of a bandwidth job. */
  public Tuning tuning() {
    return new Tuning(
        requireNonNull(bandwidth),
        ControllerKind.named(policy),
        Fields.of("settings", settings),
        seed);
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
}
