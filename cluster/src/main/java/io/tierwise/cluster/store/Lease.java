package io.tierwise.cluster.store;

import io.tierwise.actors.job.Checkpoint;
import io.tierwise.actors.job.Job;
import io.tierwise.environments.catalogue.JobReader;
import io.tierwise.environments.catalogue.Tasks;
import io.tierwise.environments.experiment.ExperimentStatus;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.LogLine;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/**
 * One learner's right to write one job. Each write renews it, in the same transaction that checks
 * that nobody has taken or cancelled the job since; if somebody has, it writes nothing and returns
 * false. Safe from any thread.
 */
public final class Lease {
  static final Duration TERM = Duration.ofSeconds(8);

  /** A job fails after losing this many learners in a row, in case it is what crashes them. */
  static final int LIMIT_CRASHES = 10;

  private final Database database;
  private final String id;
  private final String spec;
  private final Job.Attempt attempt;
  private final Map<String, String> volumeIds;
  private final HistoryRows history;

  private Lease(
      Database database,
      String id,
      String spec,
      Job.Attempt attempt,
      Map<String, String> volumeIds) {
    this.volumeIds = volumeIds;
    this.database = database;
    this.id = id;
    this.spec = spec;
    this.attempt = attempt;
    history = new HistoryRows(id);
  }

  /** Takes an admitted job, unless another lease on it still runs. */
  public static Optional<Lease> claim(Database database, String id, String owner) {
    return database.write(
        sql -> {
          int claimed =
              sql.execute(
                  "UPDATE jobs SET epoch = epoch + 1, owner = ?, crashes = crashes + 1,"
                      + " state = 'starting', leased_until = <now> + ?"
                      + " WHERE id = ? AND is_sweep = 0 AND leased_until < <now> AND "
                      + JobRows.RUNNING,
                  owner,
                  TERM.toMillis(),
                  id);
          if (claimed == 0) {
            return Optional.empty();
          }
          Map<String, String> volumeIds = VolumeRows.ids(sql, id);
          Optional<Lease> lease =
              sql.select(
                      "SELECT spec, epoch, number FROM jobs WHERE id = ? AND crashes <= ?",
                      id,
                      LIMIT_CRASHES)
                  .map(
                      (row, context) ->
                          new Lease(
                              database,
                              id,
                              row.getString(1),
                              new Job.Attempt(row.getLong(2), row.getLong(3)),
                              volumeIds))
                  .findOne();
          if (lease.isPresent()) {
            String message = "Attempt " + lease.get().attempt.number() + " on learner " + owner;
            JobRows.log(sql, id, message);
          } else {
            String cause = "its learner was lost " + LIMIT_CRASHES + " times without a checkpoint";
            JobRows.fail(sql, id, cause);
          }
          return lease;
        });
  }

  public JobSpec spec() {
    return JobReader.parse(spec);
  }

  public Job.Attempt attempt() {
    return attempt;
  }

  public Map<String, String> volumeIds() {
    return volumeIds;
  }

  /** Fails the job with as small a write as there is, for when its status cannot be stored. */
  public boolean fail(String cause) {
    return fenced(sql -> JobRows.fail(sql, id, cause));
  }

  public Optional<Checkpoint> latest() {
    return database.read(sql -> checkpoint(sql, id, "latest"));
  }

  public Optional<Checkpoint> best() {
    return database.read(sql -> checkpoint(sql, id, "best"));
  }

  /** Whether a user has cancelled the job. */
  public boolean isCancelled() {
    return database
        .read(sql -> JobRows.find(sql, id))
        .map(job -> job.state().equals(JobStatus.CANCELLED))
        .orElse(true);
  }

  /**
   * Writes the job's status. A status that has ended also ends the lease.
   *
   * @param lines the new lines of the log
   * @param policy the policy file, if there is a new one
   * @param sampled whether to add a point to the history
   */
  public boolean report(
      JobStatus status, List<LogLine> lines, @Nullable String policy, boolean sampled) {
    return fenced(
        sql -> {
          sql.createUpdate(
                  """
                  UPDATE jobs SET state = :state, error = :error, waiting = :waiting,
                    progress = :progress, policy = COALESCE(:policy, policy) WHERE id = :id\
                  """)
              .bind("state", status.state())
              .bind("error", JobRows.withoutNul(status.error()))
              .bind("waiting", status.waiting())
              .bind("progress", JobRows.Progress.of(status))
              .bind("policy", policy)
              .bind("id", id)
              .execute();
          lines.forEach(line -> JobRows.log(sql, id, line.time(), line.message()));
          if (sampled) {
            history.addPoint(sql, status.training());
          }
          if (status.ended()) {
            clearOwner(sql, true);
          }
        });
  }

  /** Lets another learner take the job at once. A stop that was not {@code orderly} is a crash. */
  public boolean release(List<LogLine> lines, boolean orderly) {
    return fenced(
        sql -> {
          lines.forEach(line -> JobRows.log(sql, id, line.time(), line.message()));
          clearOwner(sql, orderly);
        });
  }

  public boolean save(Checkpoint checkpoint) {
    String text = checkpoint.format();
    return fenced(
        sql -> {
          keepUnlessWorse(sql, "latest", checkpoint.requests(), 0, text);
          sql.execute("UPDATE jobs SET crashes = 0 WHERE id = ?", id);
        });
  }

  /** The runs of an experiment whose outcomes are stored. */
  public List<Integer> endedRuns() {
    return database.read(sql -> HistoryRows.endedRuns(sql, id));
  }

  /**
   * Stores a run's outcome. Like a checkpoint, that is progress and resets the count of crashes.
   */
  public boolean endRun(int place, ExperimentStatus.Ended run) {
    return fenced(
        sql -> {
          history.addRun(sql, place, run);
          sql.execute("UPDATE jobs SET crashes = 0 WHERE id = ?", id);
        });
  }

  /** The unit of the job's scores; empty if no attempt has recorded it. */
  public String unit() {
    return database.read(sql -> HistoryRows.scale(sql, id).unit());
  }

  public boolean scale(String unit, Map<String, Double> baselines) {
    return fenced(sql -> history.setScale(sql, unit, baselines));
  }

  /**
   * Adds a checkpoint's score to the history, and keeps it as the best unless one was better. A
   * live job's traffic changes, so if it has an estimate for the best rule, the lowest ratio score
   * / bestRule is the best.
   */
  public boolean score(Checkpoint checkpoint, double score, @Nullable Double bestRule) {
    String text = checkpoint.format();
    return fenced(
        sql -> {
          history.addScore(sql, checkpoint.requests(), score, bestRule);
          double cost =
              bestRule == null
                  ? Tasks.curve(HistoryRows.scale(sql, id).unit()).cost(score)
                  : score / bestRule;
          keepUnlessWorse(sql, "best", checkpoint.requests(), cost, text);
        });
  }

  static Optional<Checkpoint> checkpoint(Handle sql, String id, String kind) {
    return Sql.text(sql, "SELECT content FROM checkpoints WHERE job = ? AND kind = ?", id, kind)
        .map(text -> Checkpoint.parse("the " + kind + " checkpoint of job " + id, text));
  }

  private void keepUnlessWorse(Handle sql, String kind, long requests, double cost, String text) {
    sql.execute(
        """
        INSERT INTO checkpoints VALUES (?, ?, ?, ?, ?) ON CONFLICT (job, kind) DO UPDATE
        SET requests = excluded.requests, cost = excluded.cost, content = excluded.content
        WHERE excluded.cost <= checkpoints.cost\
        """,
        id,
        kind,
        requests,
        cost,
        text);
  }

  private void clearOwner(Handle sql, boolean orderly) {
    sql.execute(
        "UPDATE jobs SET owner = NULL, leased_until = 0, crashes = crashes * ? WHERE id = ?",
        orderly ? 0 : 1,
        id);
  }

  private synchronized boolean fenced(Consumer<Handle> work) {
    return database.write(
        sql -> {
          int held =
              sql.execute(
                  "UPDATE jobs SET leased_until = <now> + ? WHERE id = ? AND epoch = ? AND owner IS"
                      + " NOT NULL",
                  TERM.toMillis(),
                  id,
                  attempt.number());
          if (held > 0) {
            work.accept(sql);
          }
          return held > 0;
        });
  }
}
