package io.tierwise.cli.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tierwise.cli.shared.HomeFolder;
import io.tierwise.cluster.config.NodeSettings;
import io.tierwise.cluster.config.Ports;
import io.tierwise.cluster.model.Role;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.edge.access.PrivateFiles;
import io.tierwise.policies.core.Json;
import io.tierwise.storage.input.BadInputException;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The node processes of {@code cluster up}, whose state, logs and data are under {@code
 * TIERWISE_HOME}.
 */
public final class LocalCluster {
  /** {@code store} is without its secrets, and null in the file of an earlier release. */
  private record State(int version, List<LocalNode> nodes, @Nullable String store) {}

  private static final int VERSION = 1;
  private static final Duration LIMIT_STOPPING = Duration.ofSeconds(20);

  private final Map<String, LocalNode> nodes = new LinkedHashMap<>();
  private final Map<LocalNode, Process> started = new LinkedHashMap<>();
  private final Set<Integer> ports = new HashSet<>();
  private final boolean fresh;
  private final StoreAddress store;
  private boolean finished;

  /** {@code earlier} are the recorded nodes of a cluster that is already up, if any. */
  public LocalCluster(StoreAddress store, List<LocalNode> earlier) {
    this.store = store;
    fresh = earlier.isEmpty();
    earlier.forEach(node -> nodes.put(node.name(), node));
  }

  /** Makes the folders under {@link HomeFolder} private, which earlier releases did not. */
  public static void tightenHome() throws IOException {
    for (String name : List.of("cluster", "nodes", "stores")) {
      PrivateFiles.tighten(HomeFolder.get().resolve(name));
    }
  }

  public static Path folder() {
    return HomeFolder.get().resolve("cluster");
  }

  /** The recorded nodes that are still running. */
  public static List<LocalNode> running() {
    return recorded().stream().filter(node -> node.process().isPresent()).toList();
  }

  public static List<LocalNode> recorded() {
    return state().nodes();
  }

  /** The store of the recorded nodes. The user must name a database again, for its secrets. */
  public static StoreAddress recordedStore(Optional<StoreAddress> given) {
    String recorded = state().store();
    if (recorded == null) {
      throw new BadInputException(
          "an earlier release started this cluster; stop it with 'tierwise cluster down', and start"
              + " it again");
    } else if (given.isEmpty() && !recorded.startsWith("jdbc:")) {
      return StoreAddress.of(Path.of(recorded));
    } else if (given.isEmpty() || !given.get().toString().equals(recorded)) {
      throw new BadInputException(
          "--store: the cluster that is up keeps its jobs in " + recorded + "; give that");
    }
    return given.get();
  }

  private static State state() {
    if (!Files.exists(stateFile())) {
      return new State(VERSION, List.of(), null);
    }
    try {
      State state = Json.MAPPER.readValue(stateFile().toFile(), State.class);
      if (state == null || state.version() != VERSION || state.nodes() == null) {
        throw new IOException("not version " + VERSION);
      }
      return state;
    } catch (IOException e) {
      throw new BadInputException(
          stateFile() + ": is damaged or from a later release; stop its nodes and remove it", e);
    }
  }

  /** The URLs of the learners that are still running. */
  public static List<String> learnerUrls() {
    return running().stream().filter(LocalNode::isLearner).map(LocalNode::url).toList();
  }

  /** Stops the recorded nodes, killing any that take too long, and returns how many ran. */
  public static int stopAll() throws IOException, InterruptedException {
    List<LocalNode> running = running();
    running.forEach(node -> node.process().ifPresent(ProcessHandle::destroy));
    long startNanos = System.nanoTime();
    while (running.stream().anyMatch(node -> node.process().isPresent())) {
      long waitedNanos = System.nanoTime() - startNanos;
      if (waitedNanos > 2 * LIMIT_STOPPING.toNanos()) {
        throw new IllegalStateException(
            "some nodes could not be stopped; their pids are in " + stateFile());
      } else if (waitedNanos > LIMIT_STOPPING.toNanos()) {
        running.forEach(node -> node.process().ifPresent(ProcessHandle::destroyForcibly));
      }
      Thread.sleep(50);
    }
    Files.deleteIfExists(stateFile());
    return running.size();
  }

  /** A free port that has not been assigned to another node. */
  private int anyPort() {
    int port = Ports.requireFree(NodeSettings.LOOPBACK, 0, "--port");
    return ports.add(port) ? port : anyPort();
  }

  /** Starts a node on any free ports. */
  public void start(Role role, int number, List<String> more) throws IOException {
    start(role, number, anyPort(), anyPort(), more);
  }

  /** Starts a node and records it. */
  public void start(Role role, int number, int port, int httpPort, List<String> more)
      throws IOException {
    String name = role + "-" + number;
    Path data = folder().resolve(name);
    Path log = folder().resolve(name + ".log");
    ports.addAll(List.of(port, httpPort));
    List<String> flags =
        new ArrayList<>(
            List.of(
                "--role=" + role, "--data=" + data, "--port=" + port, "--http-port=" + httpPort));
    flags.addAll(more);
    Files.deleteIfExists(log);
    start(
        new LocalNode(
            name,
            0,
            "http://" + NodeSettings.LOOPBACK + ":" + httpPort,
            data.toString(),
            log.toString(),
            flags));
  }

  /** Starts a node with its recorded flags, and appends to its log. */
  public synchronized void start(LocalNode recorded) throws IOException {
    if (finished) {
      throw new IllegalStateException("interrupted");
    }
    // In a session of its own, a node outlives the terminal and its Ctrl-C.
    List<String> command =
        new ArrayList<>(
            List.of(
                Files.isExecutable(Path.of("/usr/bin/setsid")) ? "/usr/bin/setsid" : "nohup",
                Path.of(System.getProperty("tierwise.root", "."), "tierwise").toString(),
                "node"));
    command.addAll(requireNonNull(recorded.flags()));
    ProcessBuilder builder = new ProcessBuilder(command);
    // Not as a flag, since a URL may hold a password.
    builder
        .environment()
        .put("TIERWISE_STORE", store.file() == null ? store.url() : store.file().toString());
    Path log = PrivateFiles.tighten(PrivateFiles.ensureFile(Path.of(recorded.log())));
    Process process =
        builder
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))
            .start();
    LocalNode node =
        new LocalNode(
            recorded.name(),
            process.pid(),
            recorded.url(),
            recorded.data(),
            recorded.log(),
            recorded.flags());
    started.put(node, process);
    nodes.put(node.name(), node);
    String state =
        Json.MAPPER
            .writerWithDefaultPrettyPrinter()
            .writeValueAsString(new State(VERSION, List.copyOf(nodes.values()), store.toString()));
    PrivateFiles.replace(stateFile(), state);
  }

  public int size() {
    return nodes.size();
  }

  public List<URI> urlsOfLearners() {
    return nodes.values().stream()
        .filter(LocalNode::isLearner)
        .map(node -> URI.create(node.url()))
        .toList();
  }

  /** Throws if a node has exited, with the last line of its log. */
  public synchronized void checkAlive() throws IOException {
    for (Map.Entry<LocalNode, Process> each : started.entrySet()) {
      if (!each.getValue().isAlive()) {
        LocalNode node = each.getKey();
        String last =
            new String(Files.readAllBytes(Path.of(node.log())), UTF_8)
                .lines()
                .reduce("", (earlier, later) -> later);
        throw new IllegalStateException(node.name() + " stopped (" + last + "); see " + node.log());
      }
    }
  }

  /** Lets the nodes outlive this program. */
  public synchronized void keep() {
    finished = true;
  }

  /** Ends the nodes that it started, if they did not come up. Called from a shutdown hook. */
  public synchronized void abandon() {
    if (!finished) {
      finished = true;
      started.values().forEach(process -> process.destroyForcibly().onExit().join());
      if (fresh) {
        stateFile().toFile().delete();
      }
    }
  }

  private static Path stateFile() {
    return folder().resolve("cluster.json");
  }
}
