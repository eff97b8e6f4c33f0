package io.tierwise.cluster;

import io.javalin.Javalin;
import io.tierwise.actors.EnvironmentActor;
import io.tierwise.actors.LiveVolume;
import io.tierwise.actors.Outboxes;
import io.tierwise.actors.TrialActor;
import io.tierwise.actors.VolumeBoard;
import io.tierwise.actors.internal.time.NodeClock;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.environments.internal.task.Tasks;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.TraceStore;
import java.io.IOException;
import java.net.URI;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A running node: its place in the cluster, which it regains by itself, and its HTTP port. Safe
 * from any thread.
 */
public final class Node implements AutoCloseable {
  private static final long TRACE_STORE_BYTES = 8L << 30;

  private final NodeSettings settings;
  private final DataFolder data;
  private final Consumer<String> log;
  private final TraceStore traces;
  private final Outboxes outboxes = new Outboxes();
  private final @Nullable Learning learning;
  private final Joining joining;
  private final Javalin http;
  private final MemberLog members;
  private final ScheduledExecutorService watch = Executors.newSingleThreadScheduledExecutor();
  private volatile Membership membership;
  private volatile boolean closed;
  private final @Nullable LiveVolume volume;
  private final @Nullable OnlineJob online;

  /**
   * Starts a node, which joins in the background. {@code log} is told of changes in the cluster.
   */
  public static Node start(NodeSettings settings, DataFolder data, Consumer<String> log)
      throws IOException {
    return start(settings, data, log, null);
  }

  /**
   * Starts a node that offers a volume to jobs. The volume outlives it, and is the caller's to
   * close.
   */
  public static Node start(
      NodeSettings settings, DataFolder data, Consumer<String> log, @Nullable LiveVolume volume)
      throws IOException {
    return start(settings, data, log, volume, null);
  }

  /**
   * Starts a learner with a volume, which runs the job {@code online} on it until that is
   * cancelled.
   */
  public static Node start(
      NodeSettings settings,
      DataFolder data,
      Consumer<String> log,
      @Nullable LiveVolume volume,
      @Nullable JobSpec online)
      throws IOException {
    Ports.requireFree(settings.host(), settings.port(), "--port");
    Ports.requireFree(settings.host(), settings.httpPort(), "--http-port");
    Node node = new Node(settings, data, log, volume);
    if (online != null) {
      node.learnOnline(online);
    }
    node.members.reset();
    var unused = node.watch.scheduleWithFixedDelay(node::look, 0, 250, TimeUnit.MILLISECONDS);
    return node;
  }

  private Node(
      NodeSettings settings, DataFolder data, Consumer<String> log, @Nullable LiveVolume volume)
      throws IOException {
    this.settings = settings;
    this.data = data;
    this.log = log;
    this.volume = volume;
    // A jar that cannot be loaded is refused before anything has started.
    Tasks.provided();
    NodeClock clock = NodeClock.system();
    members = new MemberLog(settings, log, clock);
    // Before Akka's threads race to do it, which makes SLF4J print a warning.
    LoggerFactory.getILoggerFactory();
    traces = new TraceStore(data.path().resolve("traces"), TRACE_STORE_BYTES);
    learning =
        settings.roles().contains(Role.LEARNER)
            ? new Learning(
                Objects.requireNonNullElse(
                    settings.store(), StoreAddress.of(data.path().resolve("jobs.db"))),
                traces,
                log,
                clock)
            : null;
    joining = new Joining(settings.join(), learning == null ? null : learning.roll, clock);
    online =
        learning == null
            ? null
            : new OnlineJob(volume == null ? null : volume.ref().name(), learning.store, log);
    membership = newMembership(settings.port());
    try {
      http =
          Http.start(
              settings,
              new Metrics(learning, outboxes, this::status),
              this::unready,
              learning == null ? null : new Api(learning, traces, () -> membership));
    } catch (RuntimeException e) {
      membership.stop();
      Optional.ofNullable(learning).ifPresent(Learning::close);
      throw e;
    }
  }

  /** HOST:PORT, as {@code --join} takes it. */
  public String address() {
    return membership.address();
  }

  public URI url() {
    return URI.create(settings.scheme() + "://" + settings.host() + ":" + http.port());
  }

  /** For the test that lists its routes. */
  Javalin http() {
    return http;
  }

  public ClusterStatus status() {
    return membership.status();
  }

  /** Runs a job on this learner once it has joined, or goes on with it after a restart. */
  public void learnOnline(JobSpec spec) {
    Objects.requireNonNull(online, "only a learner learns online").want(spec);
  }

  /** Leaves the cluster in good order and stops. */
  @Override
  public void close() {
    stop(true);
  }

  synchronized void stop(boolean leave) {
    if (closed) {
      return;
    }
    closed = true;
    watch.shutdownNow();
    if (learning != null) {
      learning.jobs.stop("its learner node was stopped");
    }
    if (leave) {
      membership.leave();
    }
    http.stop();
    membership.stop();
    if (learning != null) {
      learning.leave(address());
    }
    try {
      data.close();
    } catch (IOException e) {
      log.accept("Could not unlock " + data.path() + ": " + e.getMessage());
    }
  }

  private Membership newMembership(int port) {
    Membership joined =
        new Membership(
            settings,
            port,
            volume == null ? null : volume.ref(),
            learning == null ? null : learning.role());
    if (settings.roles().contains(Role.ENVIRONMENT)) {
      joined.spawn(
          EnvironmentActor.create(traces, outboxes, volume, settings.slots()), "environment");
      // Simulations on every core would slow the requests of a volume.
      if (volume == null) {
        joined.spawn(TrialActor.crew(traces, Runtime.getRuntime().availableProcessors()), "trials");
      } else {
        joined.spawn(VolumeBoard.posting(joined.address(), volume), "volume-news");
      }
    }
    if (learning != null) {
      joined.followVolumes();
      learning.enter(joined);
    }
    return joined;
  }

  private Optional<String> unready() {
    if (!membership.isUp()) {
      return Optional.of("this node is in no cluster");
    }
    return learning == null || learning.isStoreUp()
        ? Optional.empty()
        : Optional.of("the job store does not answer");
  }

  private void look() {
    try {
      if (membership.isOver()) {
        rejoin("Out of the cluster; joining again");
      }
      members.update(membership.status());
      if (learning == null) {
        joining.step(membership);
      } else {
        learning.tryStore(() -> lookAsLearner(learning));
      }
    } catch (RuntimeException e) {
      if (!closed) {
        log.accept("Will try again: " + e.getMessage());
      }
    }
  }

  private void lookAsLearner(Learning learner) {
    if (!joining.step(membership)) {
      rejoin("Other learners of the job store have a cluster of their own; joining that");
    } else if (membership.isUp()) {
      if (online != null) {
        online.tend();
      }
      learner.advance(membership);
    }
  }

  private synchronized void rejoin(String why) {
    if (closed) {
      return;
    }
    log.accept(why);
    if (learning != null) {
      learning.jobs.loseAll("its learner node was put out of the cluster");
    }
    membership.stop();
    members.reset();
    joining.reset();
    // The others know a learner by its port, even one that was left to chance.
    int port = learning == null ? settings.port() : membership.port();
    membership = newMembership(Ports.requireFree(settings.host(), port, "--port"));
  }
}
