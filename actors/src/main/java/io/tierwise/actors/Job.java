package io.tierwise.actors;

import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.LogLine;
import io.tierwise.environments.tiering.Result;
import io.tierwise.policies.file.StoredPolicy;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One attempt at a job: its state, log and outcome. Its actors write and its node reads, from any
 * thread. The first ending stands.
 */
public final class Job {
  /**
   * Which attempt it is.
   *
   * @param number from 1, and higher than that of any earlier attempt at the job
   * @param turn the job's place among all that were submitted, which spreads jobs over environments
   */
  public record Attempt(long number, long turn) {}

  private static final int LIMIT_LOG_LINES = 1000;

  private final String id;
  private final JobSpec spec;
  private final Attempt attempt;
  private final Ledger ledger;
  private final String submitted = now();
  private final Deque<LogLine> log = new ArrayDeque<>();
  private String state = JobStatus.STARTING;
  private JobStatus.Training training = JobStatus.Training.NONE;
  private List<Result> results = List.of();
  private List<JobStatus.Schedule> schedules = List.of();
  private List<FlowResult> controllers = List.of();
  private @Nullable String error;
  private @Nullable StoredPolicy policy;
  private long lines;
  private @Nullable String waiting;
  private @Nullable Supplier<StoredPolicy> current;
  private boolean lost;
  private long checkpoints;
  private long savedRequests;

  /** A job that is kept nowhere. */
  public Job(String id, JobSpec spec) {
    this(id, spec, new Attempt(1, 0), Ledger.NONE);
  }

  public Job(String id, JobSpec spec, Attempt attempt, Ledger ledger) {
    this.id = id;
    this.spec = spec;
    this.attempt = attempt;
    this.ledger = ledger;
  }

  Attempt attempt() {
    return attempt;
  }

  Ledger ledger() {
    return ledger;
  }

  /** How many this attempt has saved. */
  public synchronized long checkpoints() {
    return checkpoints;
  }

  /** The requests that a crash would now lose. */
  public synchronized long unsavedRequests() {
    return ended() ? 0 : Math.max(0, training.requests() - savedRequests);
  }

  synchronized void saved(long requests, int newCheckpoints) {
    savedRequests = requests;
    checkpoints += newCheckpoints;
  }

  public String id() {
    return id;
  }

  public JobSpec spec() {
    return spec;
  }

  public synchronized JobStatus status() {
    return new JobStatus(
            id,
            spec.name(),
            spec.task(),
            spec.policy(),
            state,
            error,
            state.equals(JobStatus.TRAINING) ? waiting : null,
            submitted,
            spec.requests(),
            training,
            results,
            schedules)
        .withControllers(controllers);
  }

  public boolean ended() {
    return status().ended();
  }

  /** The lines after line number {@code after} that are still kept. */
  public synchronized List<LogLine> logAfter(long after) {
    return log.stream().filter(line -> line.number() > after).toList();
  }

  /** The trained policy, once the job has succeeded, or the latest of a running live job. */
  public synchronized Optional<StoredPolicy> policy() {
    return current == null || ended() ? Optional.ofNullable(policy) : Optional.of(current.get());
  }

  public void cancel() {
    enter(JobStatus.CANCELLED, "Cancelled");
  }

  public synchronized void fail(String cause) {
    if (!ended()) {
      error = cause;
      enter(JobStatus.FAILED, "Failed: " + cause);
    }
  }

  /** Ends this attempt but not the job, which leaves live volumes their last weights. */
  public synchronized void lose(String cause) {
    if (!ended()) {
      lost = true;
      error = cause;
      enter(JobStatus.FAILED, "Interrupted: " + cause);
    }
  }

  /** Whether it ended by {@link #lose}, so that its status is not the job's. */
  public synchronized boolean isLost() {
    return lost;
  }

  /** Throws once it has ended, to stop long work. */
  public void checkRunning() {
    if (ended()) {
      throw new CancellationException();
    }
  }

  /** Whether it was cancelled, or failed for a cause of its own. */
  synchronized boolean isGivenUp() {
    return ended() && !lost && !state.equals(JobStatus.SUCCEEDED);
  }

  /** Says what it waits for, or with null that it does not. */
  synchronized void await(@Nullable String what) {
    if (what != null && !what.equals(waiting)) {
      log("Waiting for " + what);
    }
    waiting = what;
  }

  synchronized void learned(Supplier<StoredPolicy> latest, List<Result> measured) {
    if (!ended()) {
      current = latest;
      results = List.copyOf(measured);
    }
  }

  synchronized void succeed(
      StoredPolicy trained, List<Result> evaluation, List<JobStatus.Schedule> tests) {
    if (!ended()) {
      policy = trained;
      results = List.copyOf(evaluation);
      schedules = List.copyOf(tests);
      enter(JobStatus.SUCCEEDED, "Succeeded");
    }
  }

  synchronized void succeed(StoredPolicy tuned, List<FlowResult> evaluation) {
    if (!ended()) {
      controllers = List.copyOf(evaluation);
      succeed(tuned, List.of(), List.of());
    }
  }

  synchronized void enter(String next, String message) {
    if (!ended()) {
      log(message);
      state = next;
    }
  }

  synchronized void update(JobStatus.Training latest) {
    if (!ended()) {
      training = latest;
    }
  }

  synchronized void log(String message) {
    if (ended()) {
      return;
    } else if (log.size() == LIMIT_LOG_LINES) {
      log.remove();
    }
    log.add(new LogLine(++lines, now(), message.replaceAll("\\p{Cc}", "?")));
  }

  /** A failure as one line for a user. */
  static String cause(Throwable failure) {
    if (failure instanceof OutOfMemoryError) {
      return "out of memory; give the node more with TIERWISE_JAVA_OPTS=-Xmx8g";
    }
    boolean explained = failure instanceof RuntimeException && failure.getMessage() != null;
    return explained ? String.valueOf(failure.getMessage()) : failure.toString();
  }

  private static String now() {
    return Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
  }
}
