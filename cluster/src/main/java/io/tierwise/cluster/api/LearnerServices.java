package io.tierwise.cluster.api;

import static java.util.Objects.requireNonNull;

import io.tierwise.actors.JobShards;
import io.tierwise.actors.learning.GradientWorker;
import io.tierwise.actors.time.NodeClock;
import io.tierwise.cluster.jobs.Jobs;
import io.tierwise.cluster.membership.Membership;
import io.tierwise.cluster.model.ApiException;
import io.tierwise.cluster.registry.Canaries;
import io.tierwise.cluster.registry.Promotions;
import io.tierwise.cluster.registry.StoredCandidates;
import io.tierwise.cluster.store.Database;
import io.tierwise.cluster.store.Housekeeping;
import io.tierwise.cluster.store.JobStore;
import io.tierwise.cluster.store.LearnerTable;
import io.tierwise.cluster.store.SharedTraces;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.cluster.store.StoreUnavailableException;
import io.tierwise.environments.catalogue.Tasks;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The parts of a node that only a learner has: the job store, and the services that work on it. */
public final class LearnerServices implements AutoCloseable {
  private static final long SHARED_TRACE_BYTES = 8L << 30;

  /** How long a job waits for an environment to answer. Long enough for a host to restart. */
  private static final Duration LIMIT_ENVIRONMENT_WAIT = Duration.ofMinutes(10);

  /** How often old jobs and cached files are looked for. */
  private static final Duration CLEANUP_INTERVAL = Duration.ofSeconds(10);

  /** A cached file that is younger may still be on its way into the store. */
  private static final Duration UPLOAD_GRACE = Duration.ofHours(1);

  final Database database;
  public final JobStore store;
  final SharedTraces files;
  public final LearnerTable learnerTable;
  public final Jobs jobs;
  final Promotions promotions;
  final NodeClock clock;

  final TraceStore traces;
  private final Consumer<String> log;
  private final String role;
  private final AtomicBoolean warned = new AtomicBoolean();
  private volatile @Nullable JobShards shards;
  private final Housekeeping housekeeping;
  private final @Nullable Duration retention;

  /** Why the store does not answer, if it does not. */
  private volatile @Nullable String outage;

  private Optional<String> loggedState = Optional.empty();
  private long cleanedNanos;

  /** Waits for a store that is down, since only it can say which learners this one works with. */
  public LearnerServices(
      StoreAddress address,
      @Nullable Duration retention,
      TraceStore traces,
      Consumer<String> log,
      NodeClock clock) {
    this.retention = retention;
    this.clock = clock;
    cleanedNanos = clock.nanos();
    this.traces = traces;
    this.log = log;
    database = new Database(address, clock);
    store = new JobStore(database);
    files = new SharedTraces(database, traces, SHARED_TRACE_BYTES);
    learnerTable = new LearnerTable(database);
    housekeeping = new Housekeeping(database);
    jobs = new Jobs(database, files, log, clock);
    AtomicReference<String> id = new AtomicReference<>("");
    while (!tryStore(() -> id.set(learnerTable.storeId()))) {
      clock.pause(Duration.ofSeconds(1));
    }
    tryStore(database::makeShrinkable);
    promotions = new Promotions(database, new StoredCandidates(store, files), traces);
    role = "store-" + id.get();
    log.accept("Jobs are kept in " + address);
  }

  /** The Akka role of the learners that share this one's store. */
  public String role() {
    return role;
  }

  public boolean isStoreUp() {
    return outage == null;
  }

  /** Why the store does not answer, or needs mending. */
  public Optional<String> storeError() {
    return Optional.ofNullable(outage)
        .map(reason -> "the job store does not answer: " + reason)
        .or(() -> database.fault().map(reason -> "the job store needs mending: " + reason));
  }

  /** How many learners there are with this one, as far as the store can say. */
  public int countLearners() {
    AtomicInteger others = new AtomicInteger();
    tryStore(() -> others.set(learnerTable.count()));
    return others.get() + 1;
  }

  /** Removes a job that has ended, and what only it needed. */
  JobStatus delete(String id) throws IOException {
    List<String> digests = store.files(id);
    JobStatus deleted = store.delete(id);
    files.uncache(digests);
    return deleted;
  }

  /** Called every second or so, by one thread. */
  public void runHousekeeping() {
    tryStore(
        () -> {
          database.recheck();
          housekeeping.stopPoorTrials();
          for (String name : database.read(handle -> new Canaries(handle).due())) {
            database.exclusively(handle -> new Canaries(handle).judge(name)).ifPresent(log);
          }
        });
    if (clock.hasPassed(CLEANUP_INTERVAL, cleanedNanos)) {
      cleanedNanos = clock.nanos();
      tryStore(this::cleanUp);
    }
  }

  private void cleanUp() {
    try {
      for (String id : retention == null ? List.<String>of() : housekeeping.expired(retention)) {
        log.accept(
            "Deleted job "
                + delete(id).id()
                + ", which had been kept for as long as --retain says");
      }
      files.uncache(traces.receivedBefore(clock.instant().minus(UPLOAD_GRACE)));
    } catch (ApiException e) {
      // Another learner, or a user, has just deleted or resumed it.
    } catch (IOException e) {
      throw new UncheckedIOException("cannot remove a cached trace: " + e.getMessage(), e);
    }
  }

  /** Starts a learner's actors in a new actor system. */
  public void startActors(Membership membership) {
    membership.spawn(
        GradientWorker.workers(Runtime.getRuntime().availableProcessors()), "gradients");
    shards =
        new JobShards(
            membership.system(),
            role,
            id -> {
              tryStore(() -> store.bindVolumes(id, membership.status().volumes()));
              return jobs.claim(id, membership.address());
            },
            traces,
            LIMIT_ENVIRONMENT_WAIT);
  }

  /** Starts the jobs that there is room for, and those that have lost their learner. */
  public void advance(Membership membership) {
    if (membership.isUp()) {
      jobs.advance(
          membership.capacity(),
          task -> membership.peersWith(task).anyMatch(has -> has),
          (id, task) -> wake(membership, id, task));
      boolean apart = membership.peers().size() < membership.learners().size();
      if (apart && !warned.getAndSet(true)) {
        log.accept(
            "Another learner has another job store, so neither sees or takes over the other's jobs;"
                + " give both the same --store");
      }
    }
  }

  /**
   * Sharding may pick any learner. If some lack the task, those that have it race for the lease.
   */
  private void wake(Membership membership, String id, String task) {
    if (membership.peersWith(task).allMatch(has -> has)) {
      requireNonNull(shards).wake(id);
    } else if (Tasks.find(task).isPresent()) {
      requireNonNull(shards).wakeHere(id);
    }
  }

  /** Runs work on the store and says whether it could. It logs when the store fails and is back. */
  public boolean tryStore(Runnable work) {
    boolean done = false;
    try {
      work.run();
      if (outage != null) {
        database.read(sql -> sql.select("SELECT id FROM store").mapTo(String.class).one());
      }
      outage = null;
      done = true;
    } catch (StoreUnavailableException e) {
      outage = e.needsMending() ? null : e.reason();
    }
    logStoreState();
    return done;
  }

  /** Logs a change between up, down and needing mending, but not a change of wording alone. */
  private synchronized void logStoreState() {
    Optional<String> error = storeError();
    Optional<String> kind = error.map(text -> text.substring(0, text.indexOf(':')));
    if (!kind.equals(loggedState)) {
      log.accept(error.map(text -> "Jobs wait, since " + text).orElse("The job store is back"));
      loggedState = kind;
    }
  }

  /** Tells the store, so that a restart need not wait to find that this learner is gone. */
  public void leave(String address) {
    if (isStoreUp()) {
      tryStore(() -> learnerTable.markOutside(address));
    }
    close();
  }

  @Override
  public void close() {
    promotions.close();
    database.close();
  }
}
