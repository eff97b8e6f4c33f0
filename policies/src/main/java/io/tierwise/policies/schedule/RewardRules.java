package io.tierwise.policies.schedule;

import io.tierwise.storage.input.Fields;

/**
 * The constants of equations 12 to 17, with the defaults of Table 4. The three bounds are where
 * normalisation starts; it widens them to what it sees.
 *
 * @param tailFrom where in a period the accesses that the reward judges begin, lambda
 */
public record RewardRules(
    double latencyWeight,
    double moveWeight,
    double tailFrom,
    double leastDelaySeconds,
    double mostDelaySeconds,
    double mostMoveSeconds) {
  public RewardRules {
    if (!(leastDelaySeconds < mostDelaySeconds && mostMoveSeconds > 0)) {
      throw new IllegalArgumentException("dMin must be below dMax, and drMax above zero");
    }
  }

  static RewardRules read(Fields fields) {
    return new RewardRules(
        fields.number("w1", 1, 0, 100),
        fields.number("w2", 0.2, 0, 100),
        fields.number("lambda", 5.0 / 6, 0, 1),
        fields.number("dMin", 0.0002, 0, 1e3),
        fields.number("dMax", 0.0017, 0, 1e3),
        fields.number("drMax", 0.16, 0, 1e3));
  }
}
