package io.tierwise.benchmarks.hosts;

import static java.nio.charset.StandardCharsets.UTF_8;

import akka.actor.typed.ActorSystem;
import akka.actor.typed.Props;
import akka.actor.typed.SpawnProtocol;
import com.typesafe.config.ConfigFactory;
import io.tierwise.actors.EnvironmentActor;
import io.tierwise.actors.Outboxes;
import io.tierwise.cluster.ClusterStatus;
import io.tierwise.cluster.NodeSettings;
import io.tierwise.cluster.Ports;
import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.edge.remote.Credentials;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A learner process on the first core, and environments on the others: processes, or actors in this
 * one. All are on loopback. It needs Linux's taskset.
 */
final class Fleet implements AutoCloseable {
  private static final Path ROOT = Path.of(System.getProperty("tierwise.root", "."));
  private static final Duration LIMIT_WAIT = Duration.ofMinutes(5);
  private static final String OTHER_CORES = "1-" + (Runtime.getRuntime().availableProcessors() - 1);

  private final Path folder = Files.createTempDirectory("tierwise-hosts-");
  private final int port = Ports.requireFree(NodeSettings.LOOPBACK, 0, "port");
  private final ApiConnection api;
  private final Process learner;
  private final Deque<Process> processes = new ArrayDeque<>();
  private @Nullable ActorSystem<SpawnProtocol.Command> system;
  private int actors;

  Fleet() throws IOException, InterruptedException {
    int httpPort = Ports.requireFree(NodeSettings.LOOPBACK, 0, "port");
    api = ApiConnection.to(NodeSettings.LOOPBACK + ":" + httpPort, Credentials.NONE);
    run("taskset", "-acp", OTHER_CORES, Long.toString(ProcessHandle.current().pid()));
    learner = node("0", "learner", "--role=learner", "--port=" + port, "--http-port=" + httpPort);
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> ProcessHandle.current().children().forEach(ProcessHandle::destroyForcibly)));
  }

  /** Starts a job on a sample trace, with one environment process. */
  String submit(String policy, long requests, int rate) throws IOException, InterruptedException {
    runProcesses(1);
    await(() -> api.get("cluster").as(ClusterStatus.class).up() == 2);
    Map<String, String> keys =
        Map.of(
            "trace", ROOT.resolve("examples/traces/mariadb_oltp_pareto.csv.gz").toString(),
            "policy", policy,
            "requests", Long.toString(requests),
            "requestsPerSecond", Integer.toString(rate),
            "checkpointEvery", "200000");
    JobFile job = JobFile.resolve(Fields.of("", keys), Path.of("hosts"));
    api.upload(
        "traces/" + job.spec().traces().get(0).sha256(),
        HttpRequest.BodyPublishers.ofFile(job.packed().get(0).path()));
    return api.post("jobs", job.spec().format()).as(JobStatus.class).id();
  }

  void runProcesses(int count) throws IOException {
    while (processes.size() < count) {
      processes.add(
          node(
              OTHER_CORES,
              "environment-" + processes.size(),
              "--role=environment",
              "--join=" + NodeSettings.LOOPBACK + ":" + port));
    }
    processes.stream().skip(count).forEach(Process::destroy);
    while (processes.size() > count) {
      processes.removeLast().onExit().join();
    }
  }

  /** Each actor has its own link, credit, weights and simulator; they share one connection. */
  void runActors(int count) throws IOException {
    if (system == null) {
      // Before Akka's threads race to do it, which makes SLF4J print a warning.
      LoggerFactory.getILoggerFactory();
      Map<String, Object> settings =
          Map.of(
              "akka.remote.artery.canonical.hostname",
              NodeSettings.LOOPBACK,
              "akka.remote.artery.canonical.port",
              0,
              "akka.cluster.roles",
              List.of("environment"),
              "akka.cluster.seed-nodes",
              List.of("akka://tierwise@" + NodeSettings.LOOPBACK + ":" + port));
      system =
          ActorSystem.create(
              SpawnProtocol.create(),
              "tierwise",
              ConfigFactory.load(
                  ConfigFactory.parseMap(settings)
                      .withFallback(ConfigFactory.parseResources("tierwise-node.conf"))));
    }
    // The first process has left the trace here.
    TraceStore traces = new TraceStore(folder.resolve("environment-0/traces"), 1 << 30);
    for (; actors < count; actors++) {
      system.tell(
          new SpawnProtocol.Spawn<>(
              EnvironmentActor.create(traces, new Outboxes(), null),
              "environment-" + actors,
              Props.empty(),
              system.ignoreRef()));
    }
  }

  /** Waits until so many hosts have each been heard from more than once. */
  void awaitReporting(String job, int hosts) throws InterruptedException {
    await(
        () ->
            training(job).environments().stream()
                    .filter(host -> !host.lost() && host.requests() > 2000)
                    .count()
                == hosts);
  }

  JobStatus.Training training(String job) {
    JobStatus status = api.get("jobs/" + job).as(JobStatus.class);
    if (status.ended()) {
      throw new IllegalStateException("the job has ended: " + status.error());
    }
    return status.training();
  }

  double learnerMetric(String name) throws IOException {
    try (InputStream in = api.url().resolve("/metrics").toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> line.startsWith(name + " "))
          .mapToDouble(line -> Double.parseDouble(line.substring(name.length())))
          .findFirst()
          .orElseThrow();
    }
  }

  void collectLearner() throws IOException, InterruptedException {
    run(
        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
        Long.toString(learner.pid()),
        "GC.run");
  }

  @Override
  public void close() {
    Stream.concat(processes.stream(), Stream.of(learner))
        .forEach(process -> process.destroyForcibly().onExit().join());
    if (system != null) {
      system.terminate();
    }
    FileUtils.deleteQuietly(folder.toFile());
  }

  private Process node(String cores, String name, String... flags) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                "taskset",
                "-c",
                cores,
                ROOT.resolve("tierwise").toString(),
                "node",
                "--data=" + folder.resolve(name)));
    command.addAll(List.of(flags));
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve(name + ".log").toFile());
    builder
        .environment()
        .keySet()
        .removeAll(List.of("TIERWISE_MAIN", "TIERWISE_CLASSPATH", "TIERWISE_STORE"));
    return builder.start();
  }

  private static void run(String... command) throws IOException, InterruptedException {
    if (new ProcessBuilder(command)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start()
            .waitFor()
        != 0) {
      throw new IOException(String.join(" ", command) + " failed");
    }
  }

  private static void await(BooleanSupplier condition) throws InterruptedException {
    long startNanos = System.nanoTime();
    while (!holds(condition)) {
      if (System.nanoTime() - startNanos > LIMIT_WAIT.toNanos()) {
        throw new IllegalStateException(
            "the hosts did not all report in " + LIMIT_WAIT.toSeconds() + " s");
      }
      Thread.sleep(500);
    }
  }

  private static boolean holds(BooleanSupplier condition) {
    try {
      return condition.getAsBoolean();
    } catch (UncheckedIOException notListeningYet) {
      return false;
    }
  }
}
