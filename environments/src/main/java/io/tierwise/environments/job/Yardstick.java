package io.tierwise.environments.job;

import io.tierwise.environments.internal.task.TaskDefinition;
import io.tierwise.storage.internal.Internal;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/**
 * Scores a job's weights while it trains, on a small fixed part of what it trains on. What is held
 * out so plays no part in choosing the best checkpoint.
 *
 * @param baselines runs the heuristics on the same
 * @param score runs each network's parameters, frozen
 */
public record Yardstick(
    String unit, Supplier<Map<String, Double>> baselines, ToDoubleFunction<float[][]> score) {
  /** In the unit of a task's curve, with its baselines. */
  @Internal
  public static Yardstick of(
      TaskDefinition task, ToDoubleFunction<String> rule, ToDoubleFunction<float[][]> score) {
    return new Yardstick(
        task.presentation().curve().unit(),
        () -> {
          Map<String, Double> scores = new LinkedHashMap<>();
          task.baselines().forEach(name -> scores.put(name, rule.applyAsDouble(name)));
          return scores;
        },
        score);
  }
}
