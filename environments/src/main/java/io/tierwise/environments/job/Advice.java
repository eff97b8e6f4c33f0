package io.tierwise.environments.job;

import java.util.Optional;

/** Which of a job's keys to change when it goes badly. */
public final class Advice {
  private static final double MUCH = 0.05;

  private Advice() {}

  /** Empty unless its live volumes have dropped a good share of their experiences. */
  public static Optional<String> onDrops(JobSpec spec, JobStatus.Training training) {
    double dropped =
        (double) training.droppedExperiences()
            / (double) Math.max(1, training.droppedExperiences() + training.experiences());
    if (dropped < MUCH || !spec.isLive()) {
      return Optional.empty();
    }
    return Optional.of(
        Math.round(100 * dropped)
            + "% of the experiences were dropped, while the learner was busy or waited for the job"
            + " store. It learns from the rest. To take more, name fewer volumes in one job, or"
            + " raise checkpointEvery");
  }
}
