package io.tierwise.environments.job;

import io.tierwise.environments.tiering.Result;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What users are told of a job. The components' names are the JSON keys.
 *
 * @param state {@code starting}, {@code training} or {@code evaluating}; at the end {@code
 *     succeeded}, {@code failed} or {@code cancelled}
 * @param error why it failed
 * @param waiting what a live job is waiting for, if anything
 * @param results the evaluation on held-out requests, once it has succeeded; for a live job, what
 *     its volumes have measured so far
 */
public record JobStatus(
    String id,
    String name,
    String policy,
    String state,
    @Nullable String error,
    @Nullable String waiting,
    String submitted,
    long targetRequests,
    Training training,
    List<Result> results) {
  public static final String STARTING = "starting";
  public static final String TRAINING = "training";
  public static final String EVALUATING = "evaluating";
  public static final String SUCCEEDED = "succeeded";
  public static final String FAILED = "failed";
  public static final String CANCELLED = "cancelled";

  /**
   * How far training is.
   *
   * @param requests the requests whose experiences the learner took
   * @param weightLag how many versions behind the weights were that made the latest report
   */
  public record Training(
      long requests,
      long experiences,
      long updates,
      long weightsVersion,
      long weightLag,
      long droppedExperiences,
      long rejectedExperiences,
      List<Agent> agents,
      List<Environment> environments) {
    public static final Training NONE = new Training(0, 0, 0, 0, 0, 0, 0, List.of(), List.of());
  }

  /**
   * An agent's mean loss in its latest round and mean reward in its latest report; null before the
   * first.
   */
  public record Agent(String name, @Nullable Double loss, @Nullable Double reward) {}

  /** What one environment node gave to the job, and the newest weights it has. */
  public record Environment(
      String node,
      boolean lost,
      long requests,
      long weightsVersion,
      long weightLag,
      long droppedExperiences) {}

  /** Whether it will change no more. */
  public boolean ended() {
    return state.equals(SUCCEEDED) || state.equals(FAILED) || state.equals(CANCELLED);
  }
}
