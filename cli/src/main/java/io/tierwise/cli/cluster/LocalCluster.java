package io.tierwise.cli.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.tierwise.cluster.NodeSettings;
import io.tierwise.cluster.Role;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.WholeFile;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The node processes of {@code cluster up}, whose state, logs and data are under {@code
 * TIERWISE_HOME}.
 */
public final class LocalCluster {
  private record State(int version, List<LocalNode> nodes) {}

  private static final int VERSION = 1;
  private static final Duration LIMIT_STOPPING = Duration.ofSeconds(20);

  private final List<LocalNode> nodes = new ArrayList<>();
  private final List<Process> processes = new ArrayList<>();
  private final StoreAddress store;
  private boolean settled;

  LocalCluster(StoreAddress store) {
    this.store = store;
  }

  static Path home() {
    String home = System.getenv("TIERWISE_HOME");
    return (home == null || home.isBlank()
            ? Path.of(System.getProperty("user.home"), ".tierwise")
            : Path.of(home))
        .toAbsolutePath();
  }

  static Path folder() {
    return home().resolve("cluster");
  }

  /** The recorded nodes that are still running. */
  static List<LocalNode> running() {
    if (!Files.exists(stateFile())) {
      return List.of();
    }
    try {
      State state = new ObjectMapper().readValue(stateFile().toFile(), State.class);
      if (state == null || state.version() != VERSION || state.nodes() == null) {
        throw new IOException("not version " + VERSION);
      }
      return state.nodes().stream().filter(node -> node.process().isPresent()).toList();
    } catch (IOException e) {
      throw new BadInputException(
          stateFile() + ": is damaged or from a later release; stop its nodes and remove it", e);
    }
  }

  /** The URL of the first learner that is still running. */
  public static Optional<String> learnerUrl() {
    return running().stream().filter(LocalNode::learns).map(LocalNode::url).findFirst();
  }

  /** Stops the recorded nodes, by force if they linger, and returns how many there were. */
  static int stopAll() throws IOException, InterruptedException {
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

  /** Starts a node and records it. */
  synchronized LocalNode start(Role role, int number, int httpPort, String... flags)
      throws IOException {
    if (settled) {
      throw new IllegalStateException("interrupted");
    }
    String name = role + "-" + number;
    Path data = folder().resolve(name);
    Path log = folder().resolve(name + ".log");
    // In a session of its own, a node outlives the terminal and its Ctrl-C.
    List<String> command =
        new ArrayList<>(
            List.of(
                Files.isExecutable(Path.of("/usr/bin/setsid")) ? "/usr/bin/setsid" : "nohup",
                Path.of(System.getProperty("tierwise.root", "."), "tierwise").toString(),
                "node",
                "--role=" + role,
                "--data=" + data,
                "--http-port=" + httpPort));
    command.addAll(List.of(flags));
    ProcessBuilder builder = new ProcessBuilder(command);
    // Not as a flag, since a URL may hold a password.
    builder
        .environment()
        .put("TIERWISE_STORE", store.file() == null ? store.url() : store.file().toString());
    Process process =
        builder
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    processes.add(process);
    LocalNode node =
        new LocalNode(
            name,
            process.pid(),
            "http://" + NodeSettings.LOOPBACK + ":" + httpPort,
            data.toString(),
            log.toString());
    nodes.add(node);
    byte[] state =
        new ObjectMapper()
            .writerWithDefaultPrettyPrinter()
            .writeValueAsBytes(new State(VERSION, nodes));
    WholeFile.write(stateFile(), out -> out.write(state));
    return node;
  }

  /** Fails with the last words of a node that has ended. */
  synchronized void checkAlive() throws IOException {
    for (int i = 0; i < nodes.size(); i++) {
      if (!processes.get(i).isAlive()) {
        LocalNode node = nodes.get(i);
        String last =
            new String(Files.readAllBytes(Path.of(node.log())), UTF_8)
                .lines()
                .reduce("", (earlier, later) -> later);
        throw new IllegalStateException(node.name() + " stopped (" + last + "); see " + node.log());
      }
    }
  }

  /** Lets the nodes outlive this program. */
  synchronized void keep() {
    settled = true;
  }

  /** Ends the nodes of a cluster that did not come up. Called from a shutdown hook. */
  synchronized void abandon() {
    if (!settled) {
      settled = true;
      processes.forEach(process -> process.destroyForcibly().onExit().join());
      stateFile().toFile().delete();
    }
  }

  private static Path stateFile() {
    return folder().resolve("cluster.json");
  }
}
