package io.tierwise.policies.guard;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Guard}'s comparison of its policy with the rules, over recent traffic. The components'
 * names are JSON keys.
 *
 * @param decider {@link #LEARNED}, or the name of the fallback that has taken over
 * @param bestRule the rule with the lowest simulated latency; null until there is enough traffic
 * @param gain the share of that rule's latency that the learned part saves, whoever decides;
 *     negative where it is behind
 * @param meanLatencyUs as measured on the host
 * @param bestRuleLatencyUs the best rule's simulated latency, corrected by the measured one
 * @param switches how often the decider has changed
 */
public record GuardEstimate(
    String decider,
    @Nullable String bestRule,
    @Nullable Double gain,
    @Nullable Double meanLatencyUs,
    @Nullable Double bestRuleLatencyUs,
    long switches) {
  public static final String LEARNED = "learned";

  static final GuardEstimate NONE = new GuardEstimate(LEARNED, null, null, null, null, 0);

  /** The estimate in words. */
  public String describe() {
    String deciding = (decider.equals(LEARNED) ? "the learned policy" : decider) + " decides; ";
    if (gain == null) {
      return deciding + "too few requests for an estimate yet";
    }
    return String.format(
        Locale.ROOT,
        "%sthe learned policy's latency is an estimated %.0f%% %s that of the best rule, %s"
            + " (lately %,.0f us measured, and %,.0f us estimated under that rule)",
        deciding,
        100 * Math.abs(gain),
        gain < 0 ? "above" : "below",
        bestRule,
        meanLatencyUs,
        bestRuleLatencyUs);
  }

  /**
   * A policy's latency on the host, from its simulated one and from both of the decider's. Time
   * that the host takes beyond the simulation is assumed to be the same under any policy, since
   * scaling it would inflate the gain wherever most requests hit.
   */
  static double onHost(double simulated, double deciderSimulated, double deciderMeasured) {
    return deciderMeasured >= deciderSimulated
        ? simulated + deciderMeasured - deciderSimulated
        : simulated * Math.max(1, deciderMeasured) / deciderSimulated;
  }
}
