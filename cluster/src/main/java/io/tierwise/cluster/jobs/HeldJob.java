package io.tierwise.cluster.jobs;

import io.tierwise.actors.job.Checkpoint;
import io.tierwise.actors.job.Job;
import io.tierwise.actors.job.JobRecords;
import io.tierwise.actors.protocol.FailureMessages;
import io.tierwise.actors.time.NodeClock;
import io.tierwise.cluster.store.Lease;
import io.tierwise.cluster.store.SharedTraces;
import io.tierwise.cluster.store.StoreUnavailableException;
import io.tierwise.environments.experiment.ExperimentStatus;
import io.tierwise.environments.experiment.TrialOutcome;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.LogLine;
import io.tierwise.policies.stored.PolicyDocument;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A job that this learner holds the lease of. A thread of its own copies the job's state to the
 * store, and ends the job here when the store says that it is no longer this learner's.
 */
final class HeldJob implements JobRecords {
  private static final Duration SYNC_INTERVAL = Duration.ofMillis(200);
  private static final Duration RENEW_INTERVAL = Duration.ofSeconds(1);

  private static final Duration LIMIT_RELEASE_WAIT = Duration.ofSeconds(2);

  private static final int MANY_ENVIRONMENTS = 64;

  private interface Call<T> {
    T run() throws IOException;
  }

  private final Lease lease;
  private final SharedTraces traces;
  private final Runnable whenFenced;
  private final Job job;
  private final NodeClock clock;
  private volatile boolean finished;
  private volatile boolean stopping;
  private @Nullable JobStatus written;
  private long writtenLines;
  private long sampledRequests;
  private long renewedNanos;
  private long sampledNanos;

  HeldJob(String id, Lease lease, SharedTraces traces, NodeClock clock, Runnable whenFenced) {
    this.clock = clock;
    renewedNanos = clock.nanos();
    sampledNanos = renewedNanos;
    this.lease = lease;
    this.traces = traces;
    this.whenFenced = whenFenced;
    job = new Job(id, lease.spec(), lease.attempt(), this, clock);
  }

  Job start() {
    clock.repeat("job-records", SYNC_INTERVAL, this::step);
    return job;
  }

  Job job() {
    return job;
  }

  /** Gives the job up in good order, and waits briefly for its lease to be released. */
  void stop(String cause) {
    stopping = true;
    job.lose(cause);
    for (long sinceNanos = clock.nanos();
        !finished && !clock.hasPassed(LIMIT_RELEASE_WAIT, sinceNanos); ) {
      clock.pause(SYNC_INTERVAL.dividedBy(10));
    }
  }

  @Override
  public void fetchFiles() {
    untilStoreAnswers(
        () -> {
          traces.fetch(job.spec().files());
          return job;
        });
  }

  @Override
  public Optional<Checkpoint> latest() {
    return untilStoreAnswers(lease::latest);
  }

  @Override
  public Optional<Checkpoint> best() {
    return untilStoreAnswers(lease::best);
  }

  @Override
  public void save(Checkpoint checkpoint) {
    write(() -> lease.save(checkpoint));
  }

  @Override
  public Map<String, String> volumeIds() {
    return lease.volumeIds();
  }

  @Override
  public String unit() {
    return untilStoreAnswers(lease::unit);
  }

  @Override
  public void scale(String unit, Map<String, Double> baselines) {
    write(() -> lease.scale(unit, baselines));
  }

  @Override
  public void score(Checkpoint checkpoint, double score, @Nullable Double bestRule) {
    write(() -> lease.score(checkpoint, score, bestRule));
  }

  @Override
  public List<Integer> endedRuns() {
    return untilStoreAnswers(lease::endedRuns);
  }

  @Override
  public void endRun(int place, int run, String node, String outcome) {
    write(
        () ->
            lease.endRun(
                place, new ExperimentStatus.Ended(run, node, TrialOutcome.parse(outcome))));
  }

  private void write(BooleanSupplier fenced) {
    untilStoreAnswers(() -> fenced.getAsBoolean() || onLeaseLost());
    job.checkRunning();
  }

  /** Retries while the job runs. It pauses on the node's clock, which a simulation replaces. */
  private <T> T untilStoreAnswers(Call<T> call) {
    boolean waited = false;
    while (true) {
      job.checkRunning();
      try {
        T result = call.run();
        if (waited) {
          job.awaitStore(null);
        }
        return result;
      } catch (StoreUnavailableException e) {
        // Only a store that still answers reads can show users what the job waits for.
        if (e.needsMending()) {
          waited = true;
          job.awaitStore(StoreUnavailableException.awaited(e.reason()));
        }
        clock.pause(e.needsMending() ? RENEW_INTERVAL : SYNC_INTERVAL);
      } catch (IOException e) {
        throw new UncheckedIOException("cannot cache the job's files: " + e.getMessage(), e);
      }
    }
  }

  /** Returns whether there will be more to do. */
  private boolean step() {
    try {
      finished = !sync();
    } catch (StoreUnavailableException e) {
      // The outcome of a job that has ended is kept here until the store is back.
      finished = stopping || job.isLost();
    } catch (RuntimeException e) {
      finished = true;
      failFor("its state could not be stored: " + FailureMessages.of(e));
    }
    return !finished;
  }

  private void failFor(String cause) {
    try {
      lease.fail(cause);
      job.fail(cause);
    } catch (RuntimeException e) {
      job.lose(cause);
    }
  }

  /** Copies the status and the new log lines to the store. Returns whether there will be more. */
  private boolean sync() {
    JobStatus status = job.status();
    List<LogLine> lines = job.logAfter(writtenLines);
    long nowNanos = clock.nanos();
    if (job.isLost()) {
      lease.release(job.logAfter(writtenLines), stopping);
      return false;
    } else if ((isLarge(status) || (status.equals(written) && lines.isEmpty()))
        && nowNanos - renewedNanos < RENEW_INTERVAL.toNanos()) {
      return true;
    }
    boolean training = status.state().equals(JobStatus.TRAINING);
    boolean sampled =
        status.training().requests() != sampledRequests
            && (!training || nowNanos - sampledNanos >= RENEW_INTERVAL.toNanos());
    String policy =
        sampled || status.ended() ? job.policy().map(PolicyDocument::format).orElse(null) : null;
    if (!lease.report(status, lines, policy, sampled)) {
      return onLeaseLost();
    }
    written = status;
    writtenLines = lines.isEmpty() ? writtenLines : lines.get(lines.size() - 1).number();
    renewedNanos = nowNanos;
    if (sampled) {
      sampledRequests = status.training().requests();
      sampledNanos = nowNanos;
    }
    return !status.ended();
  }

  /** Such a job's status changes all the time and is long, so it is written only once a second. */
  private static boolean isLarge(JobStatus status) {
    return !status.ended() && status.training().environments().size() > MANY_ENVIRONMENTS;
  }

  private boolean onLeaseLost() {
    if (lease.isCancelled()) {
      job.cancel();
    } else if (!job.ended()) {
      whenFenced.run();
      job.lose("another learner has taken it");
    }
    return false;
  }
}
