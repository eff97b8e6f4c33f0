package io.tierwise.environments.experiment;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that one run measured.
 *
 * @param fastPreference the share of page accesses that left the page on the fastest tier
 * @param learningCurve mean latency along the whole trace, warm-up included
 * @param decisions null unless the run was observed
 */
public record Measurement(
    Result result,
    Traffic traffic,
    double fastPreference,
    List<Point> learningCurve,
    @Nullable DecisionMap decisions) {
  /**
   * Where reads and writes went. The lists have an item for each device, fastest first, and count
   * both requests and moves.
   *
   * @param fastReadHitRatio null if nothing was read
   * @param fastWriteHitRatio null if nothing was written
   * @param flushLatencyUs the mean; null if there was no flush
   */
  public record Traffic(
      @Nullable Double fastReadHitRatio,
      @Nullable Double fastWriteHitRatio,
      List<Long> bytesRead,
      List<Long> pagesWritten,
      long flushes,
      @Nullable Double flushLatencyUs) {}

  /** The mean latency of the requests since the point before. */
  public record Point(long requests, double meanLatencyUs) {}

  public Measurement withTrainedOn(boolean trained) {
    return new Measurement(
        result.withTrainedOn(trained), traffic, fastPreference, learningCurve, decisions);
  }
}
