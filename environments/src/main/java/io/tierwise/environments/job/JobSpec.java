package io.tierwise.environments.job;

import io.tierwise.environments.bandwidth.Tuning;
import io.tierwise.environments.bandwidth.TuningPlan;
import io.tierwise.environments.internal.bandwidth.BandwidthPlan;
import io.tierwise.environments.internal.job.JobKeys;
import io.tierwise.environments.internal.schedule.SchedulePlan;
import io.tierwise.environments.internal.schedule.ScheduleTask;
import io.tierwise.environments.internal.task.JobPlan;
import io.tierwise.environments.internal.task.NetworkPlan;
import io.tierwise.environments.internal.task.Tasks;
import io.tierwise.environments.internal.tiering.TieringPlan;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Share;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import io.tierwise.storage.internal.Internal;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A job, complete in itself: it refers to no file and to no preset. It is the keys that all jobs
 * share, and what its task made of the rest.
 *
 * @param settings every setting of the policy, defaults included; of a search, only those that are
 *     fixed
 * @param environments the most environment nodes to use
 * @param requests how far it goes, in its task's unit
 * @param volumes the volumes to train on, by name; none for simulated devices
 * @param sweep null unless it stands for several jobs that differ in their settings
 */
@SuppressWarnings("InlineMeSuggester") // What the old forms forward to is not offered.
public record JobSpec(
    String name,
    String policy,
    Map<String, String> settings,
    long seed,
    int environments,
    long requests,
    List<TraceRef> traces,
    List<String> volumes,
    Durability durability,
    @Nullable Sweep sweep,
    @Internal JobPlan plan) {
  /** The longest text of a job, which keeps it within one message. */
  public static final int LIMIT_BYTES = 256 << 10;

  /** The most requests, which stands for a job that runs until it is stopped. */
  public static final long OPEN_ENDED = 1_000_000_000_000L;

  @Internal
  public JobSpec {
    traces = List.copyOf(traces);
    volumes = List.copyOf(volumes);
    settings = Collections.unmodifiableMap(new TreeMap<>(settings));
  }

  /** Reads what {@link #format} wrote, or the same in YAML. It opens no file. */
  public static JobSpec parse(String text) {
    Fields fields = Yaml.parse("job", text);
    return Tasks.typeOf(fields).parse(fields);
  }

  /** A job that learns from one volume's traffic until it is stopped. It has the volume's name. */
  public static JobSpec online(
      String volume, Hss hss, String policy, Map<String, String> settings) {
    Fields fields = Fields.of("--policy", Map.of("volumes", volume, "policy", policy));
    settings.forEach(
        (key, text) ->
            fields.override("--set", "settings." + key, List.of(new Value("--set", key, text))));
    return Tasks.online(policy).online(fields, volume, hss);
  }

  /** Every uploaded file that it needs. */
  public List<TraceRef> files() {
    return Stream.concat(traces.stream(), Stream.ofNullable(durability.from())).toList();
  }

  /** The jobs of a sweep, each under the values that it tries; none for another job. */
  public List<Map.Entry<Map<String, String>, JobSpec>> trials() {
    return sweep == null ? List.of() : JobKeys.trials(this, sweep);
  }

  /** The job as JSON. */
  public String format() {
    return JobKeys.format(this);
  }

  /** Whether it learns from what the volumes' clients do, and so has no trace. */
  public boolean isLive() {
    return traces.isEmpty() && plan.host().isPresent();
  }

  public String task() {
    return plan.type().name();
  }

  /** The name of the simulated system. */
  public String system() {
    return plan.system();
  }

  /** The names of what it trains. */
  public List<String> agents() {
    return plan instanceof NetworkPlan networks ? networks.learner(this).names() : List.of();
  }

  public String describeTraining() {
    return plan.describeTraining("each trace");
  }

  public String describeHoldout() {
    return plan.describeHoldout();
  }

  // The rest is for programs that were written when a job had a field for each task. They get what
  // they got then.

  /**
   * @deprecated use {@link #parse}
   */
  @Deprecated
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
      @Nullable ScheduleSettings schedule,
      Durability durability,
      @Nullable Sweep sweep,
      @Nullable TuningPlan bandwidth) {
    this(
        name,
        policy,
        settings,
        seed,
        environments,
        requests,
        traces,
        volumes,
        durability,
        sweep,
        bandwidth != null
            ? new BandwidthPlan(bandwidth)
            : schedule != null
                ? new SchedulePlan(schedule)
                : new TieringPlan(scenario, holdout, requestsPerSecond));
  }

  /**
   * @deprecated use {@link #parse}
   */
  @Deprecated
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

  @Deprecated
  public static boolean isA3cScheduler(String name) {
    return new ScheduleTask().learnsOnline(name);
  }

  @Deprecated
  public static boolean schedules(Fields fields) {
    return Tasks.of(fields) instanceof ScheduleTask;
  }

  @Deprecated
  public JobKind kind() {
    return new Value("", "task", task()).asChoice(JobKind.class);
  }

  @Deprecated
  public Scenario scenario() {
    return asTiering().scenario();
  }

  @Deprecated
  public Share holdout() {
    return asTiering().holdout();
  }

  @Deprecated
  public int requestsPerSecond() {
    return asTiering().requestsPerSecond();
  }

  @Deprecated
  public Share training() {
    return asTiering().training();
  }

  @Deprecated
  public Recipe recipe() {
    return asTiering().recipe(this);
  }

  @Deprecated
  public @Nullable ScheduleSettings schedule() {
    return plan instanceof SchedulePlan own ? own.centre() : null;
  }

  @Deprecated
  public SchedulerSpec scheduler() {
    return ((SchedulePlan) plan).scheduler(this);
  }

  @Deprecated
  public @Nullable TuningPlan bandwidth() {
    return plan instanceof BandwidthPlan own ? own.search() : null;
  }

  @Deprecated
  public Tuning tuning() {
    return ((BandwidthPlan) plan).tuning(this);
  }

  private TieringPlan asTiering() {
    return plan instanceof TieringPlan own
        ? own
        : new TieringPlan(
            plan.host()
                .orElseGet(
                    () -> new Scenario(Hss.named("performance", Path.of("")), true, Timing.CLOSED)),
            TieringPlan.DEFAULT_HOLDOUT,
            0);
  }
}
