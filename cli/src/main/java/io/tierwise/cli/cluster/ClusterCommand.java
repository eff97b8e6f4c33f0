package io.tierwise.cli.cluster;

import io.tierwise.cli.ApiClient;
import io.tierwise.cli.Console;
import io.tierwise.cli.Flag;
import io.tierwise.cli.Table;
import io.tierwise.cli.UrlFlag;
import io.tierwise.cluster.ClusterStatus;
import io.tierwise.cluster.DataFolder;
import io.tierwise.cluster.NodeSettings;
import io.tierwise.cluster.Ports;
import io.tierwise.cluster.Role;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code tierwise cluster}. */
@Command(
    name = "cluster",
    description = "Run a cluster as separate processes on this host.",
    subcommands = {ClusterCommand.Up.class, ClusterCommand.Status.class, ClusterCommand.Down.class})
public final class ClusterCommand {
  @Command(
      name = "up",
      description = "Start the nodes in the background, and wait until all have joined.")
  static final class Up implements Callable<Integer> {
    private static final Duration LIMIT_FORMING = Duration.ofMinutes(3);

    @Option(names = "--learners", paramLabel = "N", description = "Learner nodes (default: 1).")
    private String learners = "1";

    @Option(
        names = "--environments",
        paramLabel = "N",
        description = "Environment nodes (default: 2).")
    private String environments = "2";

    @Option(
        names = "--port",
        paramLabel = "N",
        description = "The first learner's port for nodes (default: 7421; 0 for any).")
    private int port = NodeSettings.DEFAULT_PORT;

    @Option(
        names = "--http-port",
        paramLabel = "N",
        description = "The first learner's HTTP port (default: 7420; 0 for any).")
    private int httpPort = NodeSettings.DEFAULT_HTTP_PORT;

    @Option(
        names = "--slots",
        paramLabel = "N",
        description = "How many jobs each environment works on at once (default: 4).")
    private String slots = Integer.toString(NodeSettings.DEFAULT_SLOTS);

    @Mixin private StoreFlag store;

    @Option(names = "--json", description = "Print one JSON document.")
    private boolean json;

    @Override
    public Integer call() throws IOException, InterruptedException {
      long learnerCount = Flag.of("--learners", learners).asLong(1, 16);
      long environmentCount = Flag.of("--environments", environments).asLong(0, 64);
      String slotsFlag = "--slots=" + Flag.of("--slots", slots).asLong(1, 16);
      StoreAddress jobs =
          store.address().orElse(StoreAddress.of(LocalCluster.folder().resolve("jobs.db")));
      DataFolder lock = DataFolder.claim(LocalCluster.folder());
      try (lock) {
        if (!LocalCluster.running().isEmpty()) {
          throw new BadInputException(
              "a cluster is already up under "
                  + LocalCluster.home()
                  + "; stop it with 'tierwise cluster down'");
        }
        int seedPort = Ports.requireFree(NodeSettings.LOOPBACK, port, "--port");
        int apiPort = Ports.requireFree(NodeSettings.LOOPBACK, httpPort, "--http-port");
        LocalCluster cluster = new LocalCluster(jobs);
        Runtime.getRuntime().addShutdownHook(new Thread(cluster::abandon));
        System.err.println(
            "Starting "
                + (learnerCount + environmentCount)
                + " nodes; their logs are in "
                + LocalCluster.folder());
        LocalNode first = cluster.start(Role.LEARNER, 1, apiPort, "--port=" + seedPort);
        String join = "--join=" + NodeSettings.LOOPBACK + ":" + seedPort;
        for (int number = 2; number <= learnerCount; number++) {
          cluster.start(Role.LEARNER, number, anyPort(), join);
        }
        for (int number = 1; number <= environmentCount; number++) {
          cluster.start(Role.ENVIRONMENT, number, anyPort(), join, slotsFlag);
        }
        ApiClient api = new ApiClient(URI.create(first.url()));
        awaitFormed(cluster, api, learnerCount + environmentCount);
        cluster.keep();
        print(api, json);
      }
      return 0;
    }

    private static int anyPort() {
      return Ports.requireFree(NodeSettings.LOOPBACK, 0, "--http-port");
    }

    private static void awaitFormed(LocalCluster cluster, ApiClient api, long nodes)
        throws IOException, InterruptedException {
      long startNanos = System.nanoTime();
      while (nodesUp(api) < nodes) {
        cluster.checkAlive();
        if (System.nanoTime() - startNanos > LIMIT_FORMING.toNanos()) {
          throw new IllegalStateException(
              "the cluster did not form in "
                  + LIMIT_FORMING.toSeconds()
                  + " s; see the logs in "
                  + LocalCluster.folder());
        }
        Thread.sleep(200);
      }
    }

    private static long nodesUp(ApiClient api) {
      try {
        return api.cluster().up();
      } catch (UncheckedIOException notListeningYet) {
        return 0;
      }
    }
  }

  @Command(name = "status", description = "List the cluster's nodes.")
  static final class Status implements Runnable {
    @Mixin private UrlFlag url;

    @Option(names = "--json", description = "Print one JSON document.")
    private boolean json;

    @Override
    public void run() {
      print(url.client(), json);
    }
  }

  @Command(
      name = "down",
      description =
          "Stop the nodes that 'cluster up' started. Their jobs go on at the next 'cluster up'.")
  static final class Down implements Callable<Integer> {
    @Override
    public Integer call() throws IOException, InterruptedException {
      DataFolder lock = DataFolder.claim(LocalCluster.folder());
      try (lock) {
        int stopped = LocalCluster.stopAll();
        Console.out()
            .println(
                stopped == 0
                    ? "No cluster is up under " + LocalCluster.home()
                    : "Stopped " + stopped + " nodes");
      }
      return 0;
    }
  }

  private static void print(ApiClient api, boolean json) {
    ClusterStatus status = api.cluster();
    List<LocalNode> running = LocalCluster.running();
    List<LocalNode> local =
        running.stream().anyMatch(node -> node.url().equals(api.url().toString()))
            ? running
            : List.of();
    if (json) {
      Console.json(
          new TreeMap<>(Map.of("url", api.url(), "members", status.members(), "processes", local)));
      return;
    }
    Table members = new Table("node", "roles", "status", "volume");
    status
        .members()
        .forEach(
            member ->
                members.row(
                    member.address(),
                    String.join(",", member.roles()),
                    member.reachable() ? member.status() : "unreachable",
                    member.volume() == null ? "-" : member.volume().describe()));
    Console.out().println("Cluster at " + api.url() + "\n" + members);
    if (!local.isEmpty()) {
      Table processes = new Table("process", "pid", "metrics", "log");
      local.forEach(
          node ->
              processes.row(
                  node.name(), Long.toString(node.pid()), node.url() + "/metrics", node.log()));
      Console.out().println("\n" + processes);
    }
  }
}
