package io.tierwise.cluster;

import io.javalin.Javalin;
import io.tierwise.actors.EnvironmentActor;
import io.tierwise.actors.GradientWorker;
import io.tierwise.actors.Job;
import io.tierwise.actors.LiveVolume;
import io.tierwise.actors.Outboxes;
import io.tierwise.actors.TrialActor;
import io.tierwise.cluster.security.JoinProbe;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceStore;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A running node: its place in the cluster, which it regains by itself, and its HTTP port. Safe
 * from any thread.
 */
public final class Node implements AutoCloseable {
  private static final long TRACE_STORE_BYTES = 8L << 30;
  private static final Duration JOIN_NOTICE = Duration.ofSeconds(15);

  private final NodeSettings settings;
  private final DataFolder data;
  private final Consumer<String> log;
  private final TraceStore traces;
  private final Outboxes outboxes = new Outboxes();
  private final Jobs jobs;
  private final Experiments experiments;
  private final Javalin http;
  private final JoinProbe probe;
  private final ScheduledExecutorService watch = Executors.newSingleThreadScheduledExecutor();
  private volatile Membership membership;
  private Set<String> known = Set.of();
  private long noticeNanos = System.nanoTime();
  private boolean closed;
  private final @Nullable LiveVolume volume;
  private @Nullable JobSpec onlineSpec;
  private @Nullable Job online;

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
    Ports.requireFree(settings.host(), settings.port(), "--port");
    Ports.requireFree(settings.host(), settings.httpPort(), "--http-port");
    Node node = new Node(settings, data, log, volume);
    var unused = node.watch.scheduleWithFixedDelay(node::look, 0, 500, TimeUnit.MILLISECONDS);
    return node;
  }

  private Node(
      NodeSettings settings, DataFolder data, Consumer<String> log, @Nullable LiveVolume volume)
      throws IOException {
    this.settings = settings;
    this.data = data;
    this.log = log;
    this.volume = volume;
    probe = new JoinProbe(settings.join(), settings.certificates(), log);
    // Before Akka's threads race to do it, which makes SLF4J print a warning.
    org.slf4j.LoggerFactory.getILoggerFactory();
    traces = new TraceStore(data.path().resolve("traces"), TRACE_STORE_BYTES);
    membership = join(settings, traces, outboxes, volume);
    jobs = new Jobs(traces, () -> membership);
    experiments = new Experiments(traces, () -> membership);
    try {
      http =
          Http.start(
              settings,
              new Metrics(jobs, outboxes, () -> membership.status()),
              new Api(jobs, experiments, traces, () -> membership.status()));
    } catch (RuntimeException e) {
      membership.stop();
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

  public ClusterStatus status() {
    return membership.status();
  }

  /** Runs a job on this learner once it has joined, and anew if it is put out of the cluster. */
  public synchronized void learnOnline(JobSpec spec) {
    onlineSpec = spec;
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
    watch.shutdown();
    jobs.failAll("its learner node was stopped");
    if (leave) {
      membership.leave();
    }
    http.stop();
    membership.stop();
    try {
      data.close();
    } catch (IOException e) {
      log.accept("Could not unlock " + data.path() + ": " + e.getMessage());
    }
  }

  private static Membership join(
      NodeSettings settings, TraceStore traces, Outboxes outboxes, @Nullable LiveVolume volume) {
    Membership joining = new Membership(settings, volume == null ? null : volume.ref());
    if (settings.roles().contains(Role.ENVIRONMENT)) {
      joining.spawn(EnvironmentActor.create(traces, outboxes, volume), "environment");
      // Simulations on every core would slow the requests of a volume.
      if (volume == null) {
        joining.spawn(
            TrialActor.crew(traces, Runtime.getRuntime().availableProcessors()), "trials");
      }
    }
    if (settings.roles().contains(Role.LEARNER)) {
      joining.spawn(GradientWorker.crew(Runtime.getRuntime().availableProcessors()), "gradients");
    }
    return joining;
  }

  private synchronized void look() {
    try {
      if (closed) {
        return;
      } else if (membership.isOver()) {
        log.accept("Out of the cluster; joining again");
        if (online != null && !online.ended()) {
          online = null;
        }
        jobs.failAll("its learner node was put out of the cluster");
        experiments.failAll("its learner node was put out of the cluster");
        membership.stop();
        Ports.requireFree(settings.host(), settings.port(), "--port");
        known = Set.of();
        noticeNanos = System.nanoTime();
        membership = join(settings, traces, outboxes, volume);
      }
      report(membership.status());
      tendOnlineJob();
    } catch (RuntimeException e) {
      log.accept("Could not join again, and will retry: " + e.getMessage());
    }
  }

  private void tendOnlineJob() {
    if (onlineSpec == null) {
      return;
    } else if (online == null && membership.status().up() > 0) {
      online = jobs.submit(onlineSpec);
      log.accept("Learning " + onlineSpec.policy() + " online as job " + online.id());
    } else if (online != null && online.ended()) {
      JobStatus status = online.status();
      log.accept(
          "Online learning has ended: "
              + Objects.requireNonNullElse(status.error(), status.state()));
      onlineSpec = null;
    }
  }

  private void report(ClusterStatus status) {
    Set<String> now = new TreeSet<>();
    for (ClusterStatus.Member member : status.members()) {
      now.add(String.join(" and ", member.roles()) + " " + member.address());
    }
    now.stream()
        .filter(node -> !known.contains(node))
        .forEach(node -> log.accept("In the cluster: " + node));
    known.stream().filter(node -> !now.contains(node)).forEach(node -> log.accept("Gone: " + node));
    known = now;
    probe.look(!now.isEmpty());
    if (now.isEmpty() && System.nanoTime() - noticeNanos > JOIN_NOTICE.toNanos()) {
      noticeNanos = System.nanoTime();
      log.accept(
          "No answer from "
              + String.join(", ", settings.join())
              + " yet; still trying. --join takes a learner's --host and --port");
    }
  }
}
