package io.tierwise.cli.cluster;

import io.tierwise.cli.client.ApiClient;
import io.tierwise.cli.client.UrlFlag;
import io.tierwise.cli.local.LocalCluster;
import io.tierwise.cli.local.LocalNode;
import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Flag;
import io.tierwise.cli.shared.HomeFolder;
import io.tierwise.cli.shared.JsonFlag;
import io.tierwise.cluster.config.NodeSettings;
import io.tierwise.cluster.config.Ports;
import io.tierwise.cluster.model.Role;
import io.tierwise.cluster.node.DataFolder;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.edge.remote.Credentials;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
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
      description =
          "Start the nodes in the background, or replace those that have died, and wait until all"
              + " have joined.")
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

    @Mixin private JsonFlag json;

    @Override
    public Integer call() throws IOException, InterruptedException {
      long learnerCount = Flag.of("--learners", learners).asLong(1, 16);
      long environmentCount = Flag.of("--environments", environments).asLong(0, 64);
      String slotsFlag = "--slots=" + Flag.of("--slots", slots).asLong(1, 16);
      List<String> learnerFlags =
          store.retention().isEmpty() ? List.of() : List.of(store.retainFlag());
      Optional<StoreAddress> given = store.address();
      LocalCluster.tightenHome();
      DataFolder lock = DataFolder.claim(LocalCluster.folder());
      try (lock) {
        if (!LocalCluster.running().isEmpty()) {
          replaceDead(given);
          return 0;
        }
        int seedPort = Ports.requireFree(NodeSettings.LOOPBACK, port, "--port");
        int apiPort = Ports.requireFree(NodeSettings.LOOPBACK, httpPort, "--http-port");
        LocalCluster cluster =
            new LocalCluster(
                given.orElse(StoreAddress.of(LocalCluster.folder().resolve("jobs.db"))), List.of());
        Runtime.getRuntime().addShutdownHook(new Thread(cluster::abandon));
        System.err.println(
            "Starting "
                + (learnerCount + environmentCount)
                + " nodes; their logs are in "
                + LocalCluster.folder());
        cluster.start(Role.LEARNER, 1, seedPort, apiPort, learnerFlags);
        String join = "--join=" + NodeSettings.LOOPBACK + ":" + seedPort;
        List<String> joining = Stream.concat(Stream.of(join), learnerFlags.stream()).toList();
        for (int number = 2; number <= learnerCount; number++) {
          cluster.start(Role.LEARNER, number, joining);
        }
        for (int number = 1; number <= environmentCount; number++) {
          cluster.start(Role.ENVIRONMENT, number, List.of(join, slotsFlag));
        }
        awaitFormed(cluster);
      }
      return 0;
    }

    private void replaceDead(Optional<StoreAddress> given)
        throws IOException, InterruptedException {
      List<LocalNode> recorded = LocalCluster.recorded();
      List<LocalNode> dead = recorded.stream().filter(node -> node.process().isEmpty()).toList();
      if (dead.isEmpty()) {
        throw new BadInputException(
            "a cluster is already up under "
                + HomeFolder.get()
                + "; stop it with 'tierwise cluster down'");
      }
      LocalCluster cluster = new LocalCluster(LocalCluster.recordedStore(given), recorded);
      Runtime.getRuntime().addShutdownHook(new Thread(cluster::abandon));
      for (LocalNode node : dead) {
        System.err.println(
            "Starting " + node.name() + " again, as it was; its log is " + node.log());
        cluster.start(node);
      }
      awaitFormed(cluster);
    }

    private void awaitFormed(LocalCluster cluster) throws IOException, InterruptedException {
      List<ApiClient> learners =
          cluster.urlsOfLearners().stream()
              .map(url -> new ApiClient(new ApiConnection(url, Credentials.NONE)))
              .toList();
      long startNanos = System.nanoTime();
      // A learner that has just died is still listed as up, so each must answer for itself.
      while (learners.stream().anyMatch(learner -> nodesUp(learner) < cluster.size())) {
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
      cluster.keep();
      ClusterView.print(learners.get(0), json.isGiven());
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

    @Mixin private JsonFlag json;

    @Override
    public void run() {
      ClusterView.print(url.client(), json.isGiven());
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
                    ? "No cluster is up under " + HomeFolder.get()
                    : "Stopped " + stopped + " nodes");
      }
      return 0;
    }
  }
}
