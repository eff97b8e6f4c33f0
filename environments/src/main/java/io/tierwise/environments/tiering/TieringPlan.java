package io.tierwise.environments.tiering;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.episode.EpisodeEnvironment;
import io.tierwise.environments.episode.EpisodeSettings;
import io.tierwise.environments.episode.EpisodeSource;
import io.tierwise.environments.episode.Variations;
import io.tierwise.environments.job.Acting;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobType;
import io.tierwise.environments.job.NetworkPlan;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.environments.workload.TrainingSet;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Policies;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.policies.task.LearnerSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.TraceReader;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The keys of a tiering job.
 *
 * @param holdout the last part of each trace, which only the evaluation sees
 */
public record TieringPlan(
    Scenario scenario, TraceShare holdout, int requestsPerSecond, EpisodeSettings episodes)
    implements NetworkPlan {
  public static final TraceShare DEFAULT_HOLDOUT = new TraceShare(30);

  /**
   * Unless a job says otherwise, its C51 agents learn from the experiences of about so many
   * requests.
   */
  private static final int PREDICTION_REQUESTS = 200_000;

  private static final int LIMIT_USUAL_THINNING = 64;

  /**
   * @param tunes whether the job trains a tuner, which takes far more requests than C51 does
   */
  static TieringPlan read(
      Fields fields, Hss hss, boolean tunes, long requests, Variations variations) {
    int pace = fields.integer("requestsPerSecond", 0, 0, 100_000_000);
    long thinning =
        tunes && pace == 0
            ? Math.max(1, Math.min(LIMIT_USUAL_THINNING, requests / PREDICTION_REQUESTS))
            : 1;
    return new TieringPlan(
        Scenario.read(fields, hss),
        fields
            .find("holdout")
            .map(value -> value.as(TieringPlan::parseHoldout))
            .orElse(DEFAULT_HOLDOUT),
        pace,
        EpisodeSettings.read(fields, tunes, (int) thinning, variations));
  }

  EpisodeSource episodesOf(List<Workload> workloads) {
    return new EpisodeSource(workloads, scenario, training(), episodes);
  }

  /** The first part of each trace, which is for training and validation. */
  public TraceShare training() {
    // In decimal, so that it equals the share that a user would type after --warmup.
    return new TraceShare(
        BigDecimal.valueOf(100).subtract(BigDecimal.valueOf(holdout.percent())).doubleValue());
  }

  public Recipe recipe(JobSpec spec) {
    return Policies.configure(
        spec.policy(), Fields.of("settings", spec.settings()), scenario.tiers());
  }

  @Override
  public JobType type() {
    return TieringTask.INSTANCE;
  }

  @Override
  public Map<String, Object> keys(JobSpec spec) {
    Map<String, Object> keys = conditions(spec);
    keys.put("requests", spec.requests());
    keys.put("requestsPerSecond", requestsPerSecond);
    keys.putAll(episodes.keys());
    return keys;
  }

  @Override
  public Map<String, Object> conditions(JobSpec spec) {
    return new TreeMap<>(
        Map.of(
            "hss",
            HssYaml.tree(scenario.hss()),
            "holdout",
            holdout.toString(),
            "cleanCopies",
            scenario.cleanCopies(),
            "timing",
            scenario.timing().name().toLowerCase(Locale.ROOT)));
  }

  @Override
  public Optional<String> budgetKey() {
    return Optional.of("requests");
  }

  @Override
  public String system() {
    return scenario.name();
  }

  @Override
  public String describeTraining(String traces) {
    return "the first " + training() + " of " + traces;
  }

  @Override
  public String describeHoldout() {
    return "the last " + holdout + " of each trace";
  }

  @Override
  public Optional<Scenario> host() {
    return Optional.of(scenario);
  }

  @Override
  public LearnerSpec learner(JobSpec spec) {
    return EpisodeEnvironment.learner(recipe(spec), episodes, spec.requests());
  }

  @Override
  public void checkSettings(String policy, Fields settings) {
    Policies.configure(policy, settings, scenario.tiers());
  }

  @Override
  public Optional<float[][]> firstWeights(JobSpec spec) {
    return Optional.of(parameters(recipe(spec).initialWeights(spec.seed())));
  }

  @Override
  public Acting acting(JobSpec spec, int index, long seed) {
    return new TieringActing(spec, this, index, seed);
  }

  @Override
  public Evaluator evaluator(JobSpec spec, TraceStore store) throws IOException {
    TraceRef from = spec.checkpoints().from();
    return new TieringEvaluator(
        spec,
        store.workloads(spec),
        from == null
            ? TrainingSet.of(spec.policy(), spec.settings())
            : TrainingSet.of(PolicyFile.readAny(store.path(from.sha256()))));
  }

  @Override
  public StoredPolicy policy(JobSpec spec, float[][] weights, ObjectNode provenance) {
    Recipe recipe = recipe(spec);
    return new TrainedPolicy(
        spec.policy(),
        scenario.tiers(),
        spec.settings(),
        recipe,
        weights(recipe, weights),
        provenance);
  }

  public static List<Weights> weights(Recipe recipe, float[][] parameters) {
    List<NetworkShape> shapes = List.copyOf(recipe.networks().values());
    return IntStream.range(0, shapes.size())
        .mapToObj(agent -> new Weights(shapes.get(agent), parameters[agent]))
        .toList();
  }

  public static float[][] parameters(List<Weights> weights) {
    return weights.stream().map(Weights::toArray).toArray(float[][]::new);
  }

  /** What the largest of their simulations takes. */
  long heapBytes(List<Workload> workloads) {
    return workloads.stream().mapToLong(scenario::heapBytes).max().orElse(0);
  }

  /** Refuses a trace that could not be trained on or measured. */
  void check(Workload workload) {
    scenario.hss().capacityPages(workload.stats().distinctPages());
    long training = training().of(workload);
    boolean trains = false;
    boolean measures = false;
    try (TraceReader reader = workload.trace().open()) {
      for (long index = 0; !measures && reader.next(); index++) {
        trains |= reader.size() > 0 && index < training;
        measures = reader.size() > 0 && index >= training;
      }
    }
    if (!trains || !measures) {
      throw new BadInputException(
          workload.trace().name()
              + ": has no requests to "
              + (trains ? "measure" : "train on")
              + " with a holdout of "
              + holdout);
    }
  }

  private static TraceShare parseHoldout(String text) {
    TraceShare share = TraceShare.parse(text);
    if (share.percent() == 0) {
      throw new BadInputException("must be above 0%, to leave requests for the evaluation");
    }
    return share;
  }
}
