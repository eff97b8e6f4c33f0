package io.tierwise.environments.job;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.internal.task.Evaluated;
import io.tierwise.environments.internal.task.Tasks;
import io.tierwise.environments.tiering.Result;
import io.tierwise.policies.auto.Estimate;
import io.tierwise.storage.internal.Internal;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What users are told of a job. The components' names are the JSON keys.
 *
 * @param state {@code queued}, {@code starting}, {@code training} or {@code evaluating}; at the end
 *     {@code succeeded}, {@code failed} or {@code cancelled}
 * @param error why it failed
 * @param waiting what it is waiting for, if anything
 * @param results the evaluation on held-out requests, once it has succeeded; for a live job, what
 *     its volumes have measured so far
 * @param schedules the evaluation of a scheduling job that is not live, in place of results
 * @param owner the learner that runs it now
 * @param attempt how many times a learner has taken it
 * @param sweep the id of the sweep that it is a trial of
 * @param trials a sweep's, best first
 * @param controllers the evaluation of a bandwidth job, in place of results
 * @param returns the evaluation of a job of a user's task, in place of results
 * @param passedOver environment nodes that cannot run it
 */
public record JobStatus(
    String id,
    String name,
    String task,
    String policy,
    String state,
    @Nullable String error,
    @Nullable String waiting,
    String submitted,
    long targetRequests,
    Training training,
    List<Result> results,
    List<Schedule> schedules,
    @Nullable String owner,
    long attempt,
    @Nullable Saved checkpoint,
    @Nullable String sweep,
    List<Trial> trials,
    List<FlowResult> controllers,
    @JsonInclude List<Return> returns,
    @JsonInclude List<PassedOver> passedOver) {

  public static final String QUEUED = "queued";
  public static final String STARTING = "starting";
  public static final String TRAINING = "training";
  public static final String EVALUATING = "evaluating";
  public static final String SUCCEEDED = "succeeded";
  public static final String FAILED = "failed";
  public static final String CANCELLED = "cancelled";
  public static final List<String> STATES =
      List.of(QUEUED, STARTING, TRAINING, EVALUATING, SUCCEEDED, FAILED, CANCELLED);

  public JobStatus {
    // A node of an earlier release leaves these out.
    returns = Objects.requireNonNullElse(returns, List.of());
    passedOver = Objects.requireNonNullElse(passedOver, List.of());
  }

  /** With the results of any task. */
  @Internal
  public JobStatus(
      String id,
      String name,
      String task,
      String policy,
      String state,
      @Nullable String error,
      @Nullable String waiting,
      String submitted,
      long targetRequests,
      Training training,
      Evaluated evaluated,
      @Nullable String owner,
      long attempt,
      @Nullable Saved checkpoint,
      @Nullable String sweep,
      List<Trial> trials,
      List<PassedOver> passedOver) {
    this(
        id,
        name,
        task,
        policy,
        state,
        error,
        waiting,
        submitted,
        targetRequests,
        training,
        evaluated.results(),
        evaluated.schedules(),
        owner,
        attempt,
        checkpoint,
        sweep,
        trials,
        evaluated.controllers(),
        evaluated.returns(),
        passedOver);
  }

  /** A job of a built-in task that every node can run. */
  public JobStatus(
      String id,
      String name,
      String task,
      String policy,
      String state,
      @Nullable String error,
      @Nullable String waiting,
      String submitted,
      long targetRequests,
      Training training,
      List<Result> results,
      List<Schedule> schedules,
      @Nullable String owner,
      long attempt,
      @Nullable Saved checkpoint,
      @Nullable String sweep,
      List<Trial> trials,
      List<FlowResult> controllers) {
    this(
        id,
        name,
        task,
        policy,
        state,
        error,
        waiting,
        submitted,
        targetRequests,
        training,
        results,
        schedules,
        owner,
        attempt,
        checkpoint,
        sweep,
        trials,
        controllers,
        List.of(),
        List.of());
  }

  /** A job that no store keeps. */
  public JobStatus(
      String id,
      String name,
      String task,
      String policy,
      String state,
      @Nullable String error,
      @Nullable String waiting,
      String submitted,
      long targetRequests,
      Training training,
      List<Result> results,
      List<Schedule> schedules) {
    this(
        id,
        name,
        task,
        policy,
        state,
        error,
        waiting,
        submitted,
        targetRequests,
        training,
        results,
        schedules,
        null,
        0,
        null,
        null,
        List.of(),
        List.of());
  }

  /** The same with a bandwidth job's evaluation. */
  public JobStatus withControllers(List<FlowResult> evaluation) {
    return with(waiting, new Evaluated(results, schedules, evaluation, returns));
  }

  @Internal
  public JobStatus waitingFor(String what) {
    return with(what, evaluated());
  }

  private JobStatus with(@Nullable String what, Evaluated evaluation) {
    return new JobStatus(
        id,
        name,
        task,
        policy,
        state,
        error,
        what,
        submitted,
        targetRequests,
        training,
        evaluation,
        owner,
        attempt,
        checkpoint,
        sweep,
        trials,
        passedOver);
  }

  /** The requests behind a job's latest checkpoint, and behind its best if one was scored. */
  public record Saved(long requests, @Nullable Long bestRequests) {}

  /**
   * One job of a sweep. It has a rank and a score once it has succeeded.
   *
   * @param score its held-out latency: the geometric mean over traces in microseconds, a
   *     scheduler's total in seconds, or on a user's task the mean return
   */
  public record Trial(
      String id,
      @Nullable Integer rank,
      String state,
      Map<String, String> settings,
      @Nullable Double score) {}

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
      List<Environment> environments,
      List<Learner> learners) {
    public static final Training NONE =
        new Training(0, 0, 0, 0, 0, 0, 0, List.of(), List.of(), List.of());
  }

  /**
   * An agent's mean loss in its latest round and mean reward in its latest report; null before the
   * first.
   *
   * @param node the learner that trains it
   */
  public record Agent(
      String name, @Nullable Double loss, @Nullable Double reward, @Nullable String node) {
    public Agent(String name, @Nullable Double loss, @Nullable Double reward) {
      this(name, loss, reward, null);
    }
  }

  /** What one environment node gave to the job, and the newest weights it has. */
  public record Environment(
      String node,
      boolean lost,
      long requests,
      long weightsVersion,
      long weightLag,
      long droppedExperiences,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Estimate guard) {
    /** One that is no live volume under a guard. */
    public Environment(
        String node,
        boolean lost,
        long requests,
        long weightsVersion,
        long weightLag,
        long droppedExperiences) {
      this(node, lost, requests, weightsVersion, weightLag, droppedExperiences, null);
    }
  }

  /**
   * What the gradient workers of one learner node gave to an A3C job.
   *
   * @param droppedGradients those that lagged too far to be applied
   * @param meanLag of the applied ones: the updates since the weights that acted or computed
   */
  public record Learner(
      String node, long appliedGradients, long droppedGradients, double meanLag) {}

  /** A scheduler's simulated costs over the test periods. */
  public record Schedule(
      String policy, double totalLatencySeconds, double migrationSeconds, double loadImbalance) {}

  /** A policy's sum of rewards in a simulated episode of a user's task. */
  public record Return(String policy, int episodes, double meanReturn, double standardError) {}

  /** A node that does not work on the job, and why. */
  public record PassedOver(String node, String reason) {}

  @Internal
  public Evaluated evaluated() {
    return new Evaluated(results, schedules, controllers, returns);
  }

  /** What its counts of requests count. */
  @JsonProperty(access = JsonProperty.Access.READ_ONLY)
  public String unit() {
    return Tasks.presentation(task).unit();
  }

  /** Whether it will change no more, unless it is resumed. */
  public boolean ended() {
    return state.equals(SUCCEEDED) || state.equals(FAILED) || state.equals(CANCELLED);
  }
}
