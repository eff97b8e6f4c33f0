package io.tierwise.actors;

import io.tierwise.environments.experiment.ExperimentStatus;
import io.tierwise.environments.experiment.TrialOutcome;
import io.tierwise.environments.experiment.TrialSpec;
import io.tierwise.environments.job.TraceRef;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An experiment that a learner took: its trials and the outcomes so far. Safe from any thread. */
public final class ExperimentJob {
  private static final int LIMIT_ENDED_PER_ANSWER = 200;

  private final String id;
  private final List<TrialSpec> trials;
  private final List<ExperimentStatus.Ended> ended = new ArrayList<>();
  private @Nullable String error;
  private long askedNanos = System.nanoTime();

  public ExperimentJob(String id, List<TrialSpec> trials) {
    this.id = id;
    this.trials = List.copyOf(trials);
  }

  public String id() {
    return id;
  }

  /** Every file that a trial needs. */
  public List<TraceRef> files() {
    return trials.stream().flatMap(trial -> trial.files().stream()).distinct().toList();
  }

  /** The status, without the first {@code after} outcomes. Asking keeps the experiment alive. */
  public synchronized ExperimentStatus status(int after) {
    askedNanos = System.nanoTime();
    return new ExperimentStatus(
        id,
        trials.size(),
        ended.stream().skip(after).limit(LIMIT_ENDED_PER_ANSWER).toList(),
        error);
  }

  public synchronized boolean isOver() {
    return error != null || ended.size() == trials.size();
  }

  public synchronized void fail(String cause) {
    if (!isOver()) {
      error = cause;
    }
  }

  List<TrialSpec> trials() {
    return trials;
  }

  synchronized void end(int trial, String node, TrialOutcome outcome) {
    if (!isOver()) {
      ended.add(new ExperimentStatus.Ended(trial, node, outcome));
    }
  }

  synchronized Duration unasked() {
    return Duration.ofNanos(System.nanoTime() - askedNanos);
  }
}
