package io.tierwise.actors.learning;

import static java.util.Objects.requireNonNull;

import io.tierwise.actors.job.Checkpoint;
import io.tierwise.actors.job.Job;
import io.tierwise.actors.protocol.FailureMessages;
import io.tierwise.actors.time.NodeClock;
import io.tierwise.environments.job.JobHistory;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.Validation;
import io.tierwise.learners.algorithms.LearnerState;
import io.tierwise.replay.ActorReport;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Counts what a learner has taken, and saves it at the job's interval. Saving holds training up, so
 * that no more than one interval is ever unsaved; scoring runs beside it. Used by one actor.
 */
final class Checkpoints {
  /**
   * The first checkpoints are all scored. After that, scoring takes at most 1 / {@link
   * #SCORING_SHARE} of the time.
   */
  private static final int EAGER_SCORES = 10;

  private static final int SCORING_SHARE = 20;

  /** Among many checkpoints, one is this much better than the last by chance. */
  private static final double CLEAR_SHARE = 0.02;

  private final Job job;
  private final NodeClock clock;
  private final @Nullable Validation validation;
  private final @Nullable Checkpoint resumed;
  private final boolean scoresRewards;
  private final LiveCurve live = new LiveCurve();
  private CompletableFuture<?> scoring;
  private int scores;
  private volatile long nextScoreNanos;
  private long requests;
  private long experiences;
  private double rewardSum;
  private long rewarded;

  /**
   * Without a validation, a checkpoint's score is the measured latency since the one before. A
   * stored job whose curve is in rewards goes on in rewards.
   */
  Checkpoints(Job job, NodeClock clock, @Nullable Validation validation) {
    this.job = job;
    this.clock = clock;
    this.validation = validation;
    resumed = job.records().latest().orElse(null);
    scoresRewards = job.records().unit().equals(JobHistory.Probe.REWARD);
    if (resumed != null) {
      requests = resumed.requests();
      experiences = resumed.experiences();
      job.log(String.format(Locale.ROOT, "Going on from the checkpoint at %,d", requests));
    }
    job.saved(requests, 0);
    scoring =
        aside(
            () -> {
              if (validation == null) {
                job.records().scale(JobHistory.Probe.MEASURED, Map.of());
              } else if (job.spec().requests() > 0) {
                job.records().scale(validation.unit(), validation.baselines().get());
              }
            });
  }

  /** Where training starts: the latest checkpoint, or else nothing taken and these weights. */
  Checkpoint start(Supplier<LearnerState> initial) {
    return resumed == null ? new Checkpoint(0, 0, 0, 0, initial.get(), List.of()) : resumed;
  }

  /** Counts a report, and says whether the state after it must be saved. */
  boolean take(ActorReport report) {
    long every = job.spec().checkpoints().checkpointEvery();
    long before = requests;
    requests += report.requests();
    experiences += report.experiences();
    report
        .meanReward(0)
        .ifPresent(
            reward -> {
              rewardSum += reward;
              rewarded++;
            });
    return isTrained() || requests / every > before / every;
  }

  void save(LearnerState state) {
    JobStatus.Training counts = job.status().training();
    Checkpoint checkpoint =
        new Checkpoint(
            requests,
            experiences,
            counts.droppedExperiences(),
            counts.rejectedExperiences(),
            state,
            List.of());
    job.records().save(checkpoint);
    job.saved(requests, 1);
    double reward = rewardSum / Math.max(1, rewarded);
    rewardSum = 0;
    rewarded = 0;
    if (validation == null) {
      // Scored on this thread, since a live job ends with its last report.
      awaitScores();
      scoreLive(checkpoint, reward);
    } else if (isTrained()
        || (scoring.isDone() && (scores < EAGER_SCORES || clock.nanos() - nextScoreNanos >= 0))) {
      awaitScores();
      scores++;
      scoring =
          aside(
              () -> {
                long startNanos = clock.nanos();
                double score = validation.score().applyAsDouble(state.parameters());
                nextScoreNanos = startNanos + SCORING_SHARE * (clock.nanos() - startNanos);
                job.records().score(checkpoint, score, null);
              });
    }
  }

  private void scoreLive(Checkpoint checkpoint, double reward) {
    JobStatus status = job.status();
    OptionalDouble measuredUs = live.measuredUs(status);
    OptionalDouble factor = LiveCurve.bestRuleFactor(status);
    if (scoresRewards) {
      job.records().score(checkpoint, reward, null);
    } else if (measuredUs.isPresent()) {
      double us = measuredUs.getAsDouble();
      job.records().score(checkpoint, us, factor.isPresent() ? us * factor.getAsDouble() : null);
    }
  }

  /** Weights to export, and the requests that they had learned from. */
  @SuppressWarnings("ArrayRecordComponent") // The array is never changed.
  record Choice(float[][] weights, long requests) {}

  /**
   * The weights to export: the last ones, unless an earlier checkpoint is clearly better, or those
   * that training began with are better at all. All are scored afresh, since an earlier release may
   * have scored a checkpoint on other data.
   */
  Choice choose(float[][] first, float[][] last) {
    awaitScores();
    Choice chosen = new Choice(last, requests);
    double least = cost(last);
    Checkpoint best =
        job.records().best().filter(saved -> saved.requests() != requests).orElse(null);
    double bestCost = best == null ? least : cost(best.learner().parameters());
    if (best != null && bestCost < least - CLEAR_SHARE * Math.abs(least)) {
      chosen = new Choice(best.learner().parameters(), best.requests());
      least = bestCost;
    }
    return cost(first) < least ? new Choice(first, 0) : chosen;
  }

  /** Lower is better. */
  private double cost(float[][] weights) {
    job.checkRunning();
    return job.spec()
        .plan()
        .type()
        .presentation()
        .curve()
        .cost(requireNonNull(validation).score().applyAsDouble(weights));
  }

  private void awaitScores() {
    scoring.join();
  }

  private boolean isTrained() {
    return requests >= job.spec().requests();
  }

  private CompletableFuture<?> aside(Runnable work) {
    return CompletableFuture.runAsync(
        () -> {
          try {
            work.run();
          } catch (RuntimeException e) {
            job.log("A checkpoint could not be scored: " + FailureMessages.of(e));
          }
        },
        task -> clock.aside("scoring", task));
  }
}
