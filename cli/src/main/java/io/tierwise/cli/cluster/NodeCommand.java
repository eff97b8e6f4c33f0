package io.tierwise.cli.cluster;

import io.tierwise.cli.local.LocalCluster;
import io.tierwise.cli.shared.EdgeArchive;
import io.tierwise.cli.shared.Flag;
import io.tierwise.cli.shared.HomeFolder;
import io.tierwise.cli.volume.NodeVolume;
import io.tierwise.cluster.config.NodeSettings;
import io.tierwise.cluster.config.Ports;
import io.tierwise.cluster.model.Role;
import io.tierwise.cluster.node.DataFolder;
import io.tierwise.cluster.node.Node;
import io.tierwise.cluster.security.NodeCertificates;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.edge.nbd.NbdTls;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code tierwise node}. */
@Command(name = "node", description = "Run one node of a cluster until it is stopped.")
public final class NodeCommand implements Callable<Integer> {
  @Option(
      names = "--role",
      required = true,
      split = ",",
      paramLabel = "learner|environment",
      description = "What the node does: one role or both.")
  private List<String> roles = new ArrayList<>();

  @Option(
      names = "--join",
      split = ",",
      paramLabel = "HOST:PORT",
      description =
          "Nodes to join. Without it a learner starts a cluster, and an environment joins"
              + " 127.0.0.1:7421.")
  private List<String> join = new ArrayList<>();

  @Option(
      names = "--host",
      paramLabel = "ADDRESS",
      description = "The address to listen on and be reached by (default: 127.0.0.1).")
  private String host = NodeSettings.LOOPBACK;

  @Option(
      names = "--port",
      paramLabel = "N",
      description = "The port for other nodes (default: 7421, or any free one when joining).")
  private @Nullable Integer port;

  @Option(
      names = "--http-port",
      paramLabel = "N",
      description =
          "The port for metrics and the API (default: 7420, or any free one when joining).")
  private @Nullable Integer httpPort;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "The node's own folder (default: one under TIERWISE_HOME).")
  private @Nullable Path data;

  @Option(
      names = "--certs",
      paramLabel = "DIR",
      description = "This host's folder from 'certs create'. Turns on TLS and the API's tokens.")
  private @Nullable Path certs;

  @Option(
      names = "--allow-insecure",
      description = "Listen off loopback, with no encryption or authentication.")
  private boolean allowInsecure;

  @Option(
      names = "--slots",
      paramLabel = "N",
      description = "How many jobs an environment replays traces for at once (default: 4).")
  private @Nullable String slots;

  @Mixin private StoreFlag store;
  @Mixin private NodeVolume volume;

  private final Clock clock = Clock.systemUTC();

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (volume.isGiven()) {
      NbdTls.neverRequestKeyUpdates();
    }
    NodeSettings settings = withStore(settings());
    if (data == null) {
      LocalCluster.tightenHome();
    }
    volume.check(settings.roles());
    DataFolder folder =
        data == null
            ? DataFolder.firstFree(HomeFolder.get().resolve("nodes"))
            : DataFolder.claim(data);
    Node node;
    if (volume.isGiven()) {
      node = volume.start(settings, folder, clock, this::log);
    } else {
      node = Node.start(settings, folder, clock, this::log);
      Runtime.getRuntime().addShutdownHook(new Thread(node::close));
    }
    log("Listening for nodes on " + node.address() + " and for HTTP on " + node.url());
    Thread.currentThread().join();
    return 0;
  }

  private NodeSettings withStore(NodeSettings node) throws IOException {
    if (!node.roles().contains(Role.LEARNER)) {
      return node;
    }
    StoreAddress jobs = store.address().orElse(null);
    if (jobs == null && data == null) {
      jobs = DefaultStore.of(node, HomeFolder.get().resolve("stores"), this::log);
    }
    return node.withStore(jobs);
  }

  private NodeSettings settings() {
    Set<Role> chosen =
        roles.stream()
            .map(role -> Flag.of("--role", role).asChoice(Role.class))
            .collect(Collectors.toSet());
    if (chosen.isEmpty()) {
      throw new BadInputException("--role: give learner, environment or both");
    } else if (chosen.contains(Role.LEARNER) && EdgeArchive.isRunning()) {
      throw new BadInputException(EdgeArchive.refusal("--role learner"));
    } else if (store.isGiven() && !chosen.contains(Role.LEARNER)) {
      throw new BadInputException("--store needs the role learner");
    } else if (store.retention().isPresent() && !chosen.contains(Role.LEARNER)) {
      throw new BadInputException("--retain needs the role learner");
    } else if (slots != null && !chosen.contains(Role.ENVIRONMENT)) {
      throw new BadInputException("--slots needs the role environment");
    }
    boolean startsCluster = join.isEmpty() && chosen.contains(Role.LEARNER);
    return new NodeSettings(
        chosen,
        host,
        // Its port names a learner's default store, so it must be known now.
        startsCluster && port != null && port == 0
            ? Ports.requireFree(host, 0, "--port")
            : Objects.requireNonNullElse(port, startsCluster ? NodeSettings.DEFAULT_PORT : 0),
        Objects.requireNonNullElse(httpPort, startsCluster ? NodeSettings.DEFAULT_HTTP_PORT : 0),
        startsCluster || !join.isEmpty()
            ? join
            : List.of(NodeSettings.LOOPBACK + ":" + NodeSettings.DEFAULT_PORT),
        allowInsecure,
        certs == null ? null : NodeCertificates.read(certs, clock.instant()),
        null,
        slots == null ? NodeSettings.DEFAULT_SLOTS : (int) Flag.of("--slots", slots).asLong(1, 16),
        store.retention().orElse(null));
  }

  private void log(String event) {
    System.err.println(clock.instant().truncatedTo(ChronoUnit.SECONDS) + " " + event);
  }
}
