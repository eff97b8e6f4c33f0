package io.tierwise.actors;

import io.tierwise.environments.job.JobHistory;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.Yardstick;
import io.tierwise.learners.LearnerState;
import io.tierwise.replay.Gathered;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Counts what a learner has taken, and saves it at the job's interval. Saving holds training up, so
 * that no more than one interval is ever unsaved; scoring runs beside it. Used by one actor.
 */
final class Checkpoints {
  private final Job job;
  private final Executor beside;
  private final @Nullable Yardstick yardstick;
  private final @Nullable Checkpoint resumed;
  private CompletableFuture<?> scoring;
  private long requests;
  private long experiences;
  private double rewardSum;
  private long rewarded;

  /** Without a yardstick, a checkpoint's score is the first agent's reward since the one before. */
  Checkpoints(Job job, Executor beside, @Nullable Yardstick yardstick) {
    this.job = job;
    this.beside = beside;
    this.yardstick = yardstick;
    resumed = job.ledger().latest().orElse(null);
    if (resumed != null) {
      requests = resumed.requests();
      experiences = resumed.experiences();
      job.log(String.format(Locale.ROOT, "Going on from the checkpoint at %,d", requests));
    }
    job.saved(requests, 0);
    scoring =
        aside(
            () -> {
              if (yardstick == null) {
                job.ledger().scale(JobHistory.Probe.REWARD, Map.of());
              } else if (job.spec().requests() > 0) {
                job.ledger().scale(yardstick.unit(), yardstick.baselines().get());
              }
            });
  }

  /** Where training starts: the latest checkpoint, or else nothing taken and these weights. */
  Checkpoint start(Supplier<LearnerState> initial) {
    return resumed == null ? new Checkpoint(0, 0, 0, 0, initial.get()) : resumed;
  }

  /** Counts a report, and says whether the state after it must be saved. */
  boolean take(Gathered report) {
    long every = job.spec().durability().checkpointEvery();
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
    // A live job's last report ends it, so there is nothing to go on with.
    return isTrained() ? !job.spec().isLive() : requests / every > before / every;
  }

  void save(LearnerState state) {
    JobStatus.Training counts = job.status().training();
    Checkpoint checkpoint =
        new Checkpoint(
            requests,
            experiences,
            counts.droppedExperiences(),
            counts.rejectedExperiences(),
            state);
    job.ledger().save(checkpoint);
    job.saved(requests, 1);
    double reward = rewardSum / Math.max(1, rewarded);
    rewardSum = 0;
    rewarded = 0;
    // One that comes while another is being scored is passed over, unless it is the last.
    if (scoring.isDone() || isTrained()) {
      awaitScores();
      scoring =
          aside(
              () ->
                  job.ledger()
                      .score(
                          checkpoint,
                          yardstick == null
                              ? reward
                              : yardstick.score().applyAsDouble(state.parameters())));
    }
  }

  void awaitScores() {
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
            job.log("A checkpoint could not be scored: " + Job.cause(e));
          }
        },
        beside);
  }
}
