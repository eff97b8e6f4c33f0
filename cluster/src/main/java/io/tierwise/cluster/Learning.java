package io.tierwise.cluster;

import static java.util.Objects.requireNonNull;

import io.tierwise.actors.GradientWorker;
import io.tierwise.actors.JobShards;
import io.tierwise.actors.internal.time.NodeClock;
import io.tierwise.cluster.jobs.Jobs;
import io.tierwise.cluster.registry.Registry;
import io.tierwise.cluster.store.Database;
import io.tierwise.cluster.store.JobStore;
import io.tierwise.cluster.store.LearnerRoll;
import io.tierwise.cluster.store.SharedTraces;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.cluster.store.StoreUnavailableException;
import io.tierwise.environments.internal.task.Tasks;
import io.tierwise.environments.job.TraceStore;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What a learner node has beyond any node: the job store, and what works on it. */
final class Learning implements AutoCloseable {
  private static final long SHARED_TRACE_BYTES = 8L << 30;

  /** How long a job waits for an environment to answer. Long enough for a host to restart. */
  private static final Duration PATIENCE = Duration.ofMinutes(10);

  final Database database;
  final JobStore store;
  final SharedTraces files;
  final LearnerRoll roll;
  final Jobs jobs;
  final Registry registry;

  private final TraceStore traces;
  private final Consumer<String> log;
  private final String role;
  private final AtomicBoolean warned = new AtomicBoolean();
  private volatile @Nullable JobShards shards;
  private volatile boolean storeUp = true;

  /** Waits for a store that is down, since only it can say which learners this one works with. */
  Learning(StoreAddress address, TraceStore traces, Consumer<String> log, NodeClock clock) {
    this.traces = traces;
    this.log = log;
    database = new Database(address);
    store = new JobStore(database);
    files = new SharedTraces(database, traces, SHARED_TRACE_BYTES);
    roll = new LearnerRoll(database);
    jobs = new Jobs(database, files, log, clock);
    AtomicReference<String> id = new AtomicReference<>("");
    while (!tryStore(() -> id.set(roll.storeId()))) {
      clock.pause(Duration.ofSeconds(1));
    }
    registry = new Registry(database, store, files, traces);
    role = "store-" + id.get();
    log.accept("Jobs are kept in " + address);
  }

  /** The Akka role of the learners that share this one's store. */
  String role() {
    return role;
  }

  boolean isStoreUp() {
    return storeUp;
  }

  /** Starts a learner's actors in a new actor system. */
  void enter(Membership membership) {
    membership.spawn(GradientWorker.crew(Runtime.getRuntime().availableProcessors()), "gradients");
    shards =
        new JobShards(
            membership.system(),
            role,
            id -> jobs.claim(id, membership.address()),
            traces,
            PATIENCE);
  }

  /** Starts the jobs that there is room for, and those that have lost their learner. */
  void advance(Membership membership) {
    if (membership.isUp()) {
      jobs.advance(
          membership.capacity(),
          task -> membership.peersWith(task).anyMatch(has -> has),
          (id, task) -> wake(membership, id, task));
      boolean apart =
          membership.peers().size() < membership.status().addresses(Role.LEARNER).size();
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

  /** Runs work on the store, and logs when the store goes and when it is back. */
  boolean tryStore(Runnable work) {
    try {
      work.run();
      if (!storeUp) {
        database.read(sql -> sql.select("SELECT id FROM store").mapTo(String.class).one());
        log.accept("The job store is back");
      }
      storeUp = true;
    } catch (StoreUnavailableException e) {
      if (storeUp) {
        log.accept("Jobs wait, since " + e.getMessage());
      }
      storeUp = false;
    }
    return storeUp;
  }

  /** Tells the store, so that a restart need not wait to find that this learner is gone. */
  void leave(String address) {
    if (storeUp) {
      tryStore(() -> roll.absent(address));
    }
    close();
  }

  @Override
  public void close() {
    registry.close();
    database.close();
  }
}
