package io.tierwise.policies.schedule;

import io.tierwise.storage.input.Fields;
import io.tierwise.storage.device.Hss;
import java.util.List;

/**
 * One kind of scheduler with its settings decided.
 *
 * @param decay the share of its score that an object keeps over a period under heat-rank
 * @param bonus the share by which heat-rank favours an object for a pool that it has reached
 * @param horizon over how many periods a move of a3c-plus has to pay for itself
 * @param volumePeriodSeconds the longest period on a volume
 */
public record SchedulerSpec(SchedulerKind kind, int pools, HeatRules heat, RewardRules reward,
    double decay, double bonus, int horizon, double volumePeriodSeconds) {
  public SchedulerSpec {
    if (pools < 2 || pools > Hss.LIMIT_TIERS) {
      throw new IllegalArgumentException("there are 2 to " + Hss.LIMIT_TIERS + " pools, not " + pools);
    }
  }

  /** Reads the settings that this kind has; the caller refuses any that are left over. */
  public static SchedulerSpec read(SchedulerKind kind, Fields settings, int pools) {
    Fields defaults = new Fields("defaults");
    boolean plus = kind == SchedulerKind.A3C_PLUS;
    Fields published = kind.learns() && !plus ? settings : defaults;
    Fields rank = kind == SchedulerKind.HEAT_RANK ? settings : defaults;
    return settings.checked(() -> new SchedulerSpec(kind, pools,
        HeatRules.read(kind == SchedulerKind.A3C_NO_HEAT ? defaults : published),
        RewardRules.read(published),
        rank.number("decay", 0.98, 0, 1),
        rank.number("bonus", 0.3, 0, 100),
        (plus ? settings : defaults).integer("horizon", 24, 1, 10_000),
        (kind.learns() ? settings : defaults).number("volumePeriodSeconds", 60, 1e-3, 1e6)));
  }

  /** Names the inputs of its network and their encodings. A policy file must name the same ones. */
  public List<String> features() {
    return state().features(pools);
  }

  /** Whether a decision is rewarded for its own objects' later accesses, not by equation 12. */
  public boolean creditsObjects() {
    return kind == SchedulerKind.A3C_PLUS;
  }

  State state() {
    return creditsObjects() ? new DemandState(horizon) : new PublishedState(kind != SchedulerKind.A3C_NO_HEAT);
  }
}
