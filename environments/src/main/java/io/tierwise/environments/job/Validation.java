package io.tierwise.environments.job;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/**
 * Scores a job's weights while it trains, on a small fixed part of its data, to choose the
 * checkpoint that it exports. The held-out data plays no part in that.
 *
 * @param baselines runs the heuristics on the same data
 * @param score runs each network's parameters, frozen
 */
public record Validation(
    String unit, Supplier<Map<String, Double>> baselines, ToDoubleFunction<float[][]> score) {
  /** In the unit of a task's curve, beside the baselines of these names. */
  public static Validation of(
      JobType task,
      List<String> baselines,
      ToDoubleFunction<String> rule,
      ToDoubleFunction<float[][]> score) {
    return new Validation(
        task.presentation().curve().unit(),
        () -> {
          Map<String, Double> scores = new LinkedHashMap<>();
          baselines.forEach(name -> scores.put(name, rule.applyAsDouble(name)));
          return scores;
        },
        score);
  }
}
