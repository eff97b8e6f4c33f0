package io.tierwise.policies.schedule;

import io.tierwise.policies.agent.InitialWeights;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.task.LearnerSpec;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import java.util.List;

/**
 * One kind of scheduler with its settings decided.
 *
 * @param decay the share of its score that an object keeps over a period under heat-rank
 * @param bonus the share by which heat-rank favours an object for a pool that it has reached
 * @param horizon over how many periods a move of a3c-plus has to pay for itself
 * @param volumePeriodSeconds the longest period on a volume
 * @param steps how many decisions it trains on
 * @param forecast whether a3c-plus works from fitted forecasts of demand, and not decayed counts
 * @param corrects whether its network corrects those forecasts. Otherwise it chooses each pool
 * @param start what the training of a network that corrects begins with
 */
public record SchedulerSpec(
    SchedulerKind kind,
    int pools,
    HeatRules heat,
    RewardRules reward,
    double decay,
    double bonus,
    int horizon,
    double volumePeriodSeconds,
    TaskSpec task,
    long steps,
    boolean forecast,
    boolean corrects,
    InitialWeights start) {
  private static final String FORECAST = "forecast";
  private static final String CORRECTION = "correction";
  private static final List<Integer> HIDDEN = List.of(32);

  public SchedulerSpec {
    if (pools < 2 || pools > Hss.LIMIT_TIERS) {
      throw new IllegalArgumentException(
          "there are 2 to " + Hss.LIMIT_TIERS + " pools, not " + pools);
    } else if (start == InitialWeights.PRETRAINED && !task.shape().hidden().equals(HIDDEN)) {
      throw new IllegalArgumentException(
          "the shipped weights need the network's default size; leave 'hidden' out, or train from"
              + " nothing with start=nothing");
    }
  }

  /**
   * Reads the settings that this kind has; the caller refuses any that are left over. Older policy
   * files and jobs lack {@code forecast} and {@code correction}, so those are off unless given.
   */
  public static SchedulerSpec read(SchedulerKind kind, Fields settings, int pools) {
    Fields defaults = new Fields("defaults");
    boolean plus = kind == SchedulerKind.A3C_PLUS;
    Fields published = kind.learns() && !plus ? settings : defaults;
    Fields rank = kind == SchedulerKind.HEAT_RANK ? settings : defaults;
    Fields learned = kind.learns() ? settings : defaults;
    boolean forecast =
        kind == SchedulerKind.FORECAST_ONLY || (plus && settings.flag(FORECAST, false));
    boolean corrects = plus && forecast && settings.flag(CORRECTION, false);
    int horizon =
        (plus || forecast ? settings : defaults).integer("horizon", forecast ? 8 : 12, 1, 10_000);
    int features = state(kind, horizon, forecast).features(pools).size();
    return settings.checked(
        () ->
            new SchedulerSpec(
                kind,
                pools,
                HeatRules.read(kind == SchedulerKind.A3C_NO_HEAT ? defaults : published),
                RewardRules.read(published),
                rank.number("decay", 0.995, 0, 1),
                rank.number("bonus", 0.15, 0, 100),
                horizon,
                learned.number("volumePeriodSeconds", 60, 1e-3, 1e6),
                corrects ? correctionTask(learned) : poolTask(learned, plus, features, pools),
                // DQN makes an update at every step, so it gets fewer.
                learned.whole(
                    "steps",
                    kind == SchedulerKind.DQN ? 10_000 : plus ? 200_000 : 1_000_000,
                    corrects ? 0 : 1,
                    1_000_000_000_000L),
                forecast,
                corrects,
                InitialWeights.of(corrects ? settings : defaults)));
  }

  /** A network that gives a score to each pool. */
  private static TaskSpec poolTask(Fields settings, boolean plus, int features, int pools) {
    return new TaskSpec(
        new DenseShape(features, settings.integers("hidden", HIDDEN, 1, 1024), pools),
        // The reward of a3c-plus already includes all that follows from its decision.
        plus ? 0 : settings.number("discount", 0.9, 0, 1),
        settings.number("learningRate", plus ? 0.003 : 0.001, 0, 1),
        settings.integer("rolloutSteps", 64, 1, 4096),
        settings.number("entropyBonus", plus ? 0.04 : 0.01, 0, 100));
  }

  /**
   * A network that corrects forecasts. Its {@code entropyBonus} pulls its outputs towards zero.
   * Without that pull it fits the training workloads better, and others worse.
   */
  private static TaskSpec correctionTask(Fields settings) {
    return new TaskSpec(
        new DenseShape(
            DemandFeatures.NAMES.size(), settings.integers("hidden", HIDDEN, 1, 1024), 1),
        0,
        settings.number("learningRate", 0.002, 0, 1),
        settings.integer("rolloutSteps", 128, 2, 4096),
        settings.number("entropyBonus", 0.09, 0, 100),
        CorrectionRollouts.SPREAD);
  }

  /**
   * The same for a scheduler that is yet to be trained. Unless told otherwise, {@code a3c-plus}
   * corrects forecasts, and starts from the shipped weights if they fit.
   */
  public static SchedulerSpec readNew(SchedulerKind kind, Fields settings, int pools) {
    if (kind == SchedulerKind.A3C_PLUS) {
      settings.offer(new Value("defaults", FORECAST, "true"));
      if (settings.flag(FORECAST, false)) {
        settings.offer(new Value("defaults", CORRECTION, "true"));
        if (settings.flag(CORRECTION, false)
            && settings.integers("hidden", HIDDEN, 1, 1024).equals(HIDDEN)) {
          settings.offer(new Value("defaults", InitialWeights.KEY, "pretrained"));
        }
      }
    }
    return read(kind, settings, pools);
  }

  /** What trains a kind that learns. */
  public LearnerSpec learner() {
    return new LearnerSpec.Stepwise("scheduler", kind.algorithm(), task, steps);
  }

  /** Names the inputs of its network and their encodings. A policy file must name the same ones. */
  public List<String> features() {
    return corrects ? DemandFeatures.NAMES : state().features(pools);
  }

  /** Whether a decision is rewarded for its own objects' later accesses, not by equation 12. */
  public boolean creditsObjects() {
    return kind == SchedulerKind.A3C_PLUS;
  }

  SchedulerState state() {
    return state(kind, horizon, forecast);
  }

  private static SchedulerState state(SchedulerKind kind, int horizon, boolean forecast) {
    if (forecast) {
      return new ForecastState(horizon);
    }
    return kind == SchedulerKind.A3C_PLUS
        ? new DemandState(horizon)
        : new PublishedState(kind != SchedulerKind.A3C_NO_HEAT);
  }
}
