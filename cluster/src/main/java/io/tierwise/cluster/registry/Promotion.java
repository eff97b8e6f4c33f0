package io.tierwise.cluster.registry;

import org.jspecify.annotations.Nullable;

/**
 * How a promotion stands. The components' names are the JSON keys.
 *
 * @param state {@code evaluating}, and then {@code promoted}, {@code canary} (it is on trial),
 *     {@code unchanged} (it is the current version already), {@code refused}, {@code invalid} (it
 *     cannot be evaluated) or {@code failed}
 * @param progress of the evaluation, from 0 to 1
 * @param version the candidate's, once it is current or on trial
 */
public record Promotion(
    String id,
    String name,
    String state,
    double progress,
    @Nullable Integer version,
    @Nullable GateResult comparison,
    @Nullable String error) {

  public static final String EVALUATING = "evaluating";
  static final String PROMOTED = "promoted";
  public static final String CANARY = "canary";
  public static final String UNCHANGED = "unchanged";
  public static final String REFUSED = "refused";
  public static final String INVALID = "invalid";
  static final String FAILED = "failed";

  /** The start of the error of a promotion that failed only because its learner was lost. */
  static final String LEARNER_LOST = "its learner node ";

  public boolean lostItsLearner() {
    return state.equals(FAILED) && error != null && error.startsWith(LEARNER_LOST);
  }

  Promotion at(double done) {
    return new Promotion(id, name, state, done, null, null, null);
  }

  Promotion current(String end, int number, @Nullable GateResult figures) {
    return new Promotion(id, name, end, 1, number, figures, null);
  }

  Promotion stopped(String end, String cause, @Nullable GateResult figures) {
    return new Promotion(id, name, end, figures == null ? progress : 1, null, figures, cause);
  }
}
