package io.tierwise.environments.job;

import java.util.List;
import java.util.Map;

/** How a job's training went. The components' names are the JSON keys. */
public record JobHistory(List<Point> points, Probe probe) {

  /** Its progress at one moment. After a resumption, {@code requests} goes back to a checkpoint. */
  public record Point(
      long number,
      long timeMillis,
      long requests,
      long updates,
      long weightLag,
      long droppedExperiences,
      List<JobStatus.Agent> agents) {}

  /**
   * The learning curve.
   *
   * @param unit {@code us} of mean or {@code s} of total simulated latency on the same training
   *     requests each time; for a bandwidth job, {@code ms/MB} with penalties; for a live job,
   *     {@code reward}, of which more is better
   * @param baselines the heuristics' scores
   */
  public record Probe(String unit, Map<String, Double> baselines, List<Score> scores) {
    public static final String REWARD = "reward";
    public static final String TIME_PER_MB = "ms/MB";
  }

  /** One checkpoint's score. */
  public record Score(long requests, long timeMillis, double score) {}
}
