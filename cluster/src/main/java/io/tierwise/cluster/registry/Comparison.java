package io.tierwise.cluster.registry;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What the gate measured, all on the same requests. Lower is better. The components' names are the
 * JSON keys.
 *
 * @param devices always {@code simulated}
 * @param metric the task's, such as {@code meanLatencyUs}
 * @param candidate like {@code current} and {@code heuristic}, the geometric mean over the traces
 * @param current null if the name had no version
 */
public record Comparison(
    String devices,
    String hss,
    String metric,
    double candidate,
    @Nullable Integer currentVersion,
    @Nullable Double current,
    String bestHeuristic,
    double heuristic,
    List<Row> traces) {

  /**
   * The figures on one trace.
   *
   * @param requests how many were measured: the last of the trace
   * @param heldOut whether a policy had trained on the requests before those
   */
  public record Row(
      String trace,
      String sha256,
      long requests,
      boolean heldOut,
      double candidate,
      @Nullable Double current,
      double heuristic) {}

  /** Whom the candidate is worse than, and by how much; empty if it may be promoted. */
  public Optional<String> objection() {
    List<String> losses = new ArrayList<>();
    if (current != null && candidate > current) {
      losses.add(loss(current, "version " + currentVersion));
    }
    if (candidate > heuristic) {
      losses.add(loss(heuristic, bestHeuristic));
    }
    return losses.isEmpty()
        ? Optional.empty()
        : Optional.of("the candidate is " + String.join(" and ", losses));
  }

  private String loss(double figure, String rival) {
    BigDecimal percent = BigDecimal.valueOf(100 * (candidate / Math.max(1e-12, figure) - 1));
    return percent.round(new MathContext(3)).toPlainString() + "% slower than " + rival;
  }
}
