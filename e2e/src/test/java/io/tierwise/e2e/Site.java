package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A cluster as an operator would run it: three learners and two environments, each on a host of its
 * own with certificates, and PostgreSQL. The first environment serves the volume {@code vol}.
 */
final class Site implements AutoCloseable {
  final Network network = new Network();
  final List<String> learners = List.of(network.addHost(), network.addHost(), network.addHost());
  final String volumeHost = network.addHost();
  final String environment = network.addHost();

  private final Sandbox sandbox;
  private final Path database = Files.createTempDirectory("postgres-");
  private final Map<String, Run> nodes = new HashMap<>();
  private final List<Run> started = new ArrayList<>();

  Site(Sandbox sandbox) throws IOException {
    this.sandbox = sandbox;
  }

  List<String> hosts() {
    return Stream.concat(learners.stream(), Stream.of(volumeHost, environment)).toList();
  }

  void start() throws IOException {
    sandbox.run("certs", "create", "certs", "--host=" + String.join(",", hosts())).succeeded();
    sandbox
        .run("volume", "create", "vol", "--tier=fast.img:1MiB", "--tier=slow.img:4MiB")
        .succeeded();
    sandbox.write(
        "header", "Authorization: Bearer " + Files.readString(sandbox.file("certs/admin/token")));
    sandbox.set("TIERWISE_STORE", "jdbc:postgresql://" + Network.HUB + "/postgres?user=tierwise");
    sandbox.set("TIERWISE_STORE_PASSWORD", "test-password");
    sandbox.set("PGPASSWORD", "test-password");
    sandbox.set("TIERWISE_CREDENTIALS", "certs/admin");
    sandbox.set(
        "TIERWISE_URL",
        learners.stream().map(host -> host + ":7420").collect(Collectors.joining(",")));
    // The tables alone: with its log on a full disk too, the server would stop.
    sandbox
        .tool(
            "mount",
            "-t",
            "tmpfs",
            "-o",
            "size=256m,mode=700,uid=postgres",
            "tables",
            Files.createDirectory(tables()))
        .succeeded();
    startDatabase();
    sql("CREATE TABLESPACE small LOCATION '" + tables() + "'");
    sql("ALTER ROLE tierwise SET default_tablespace = small");
    for (String host : hosts()) {
      startNode(host);
    }
    awaitWhole();
  }

  void startNode(String host) throws IOException {
    List<Object> command =
        new ArrayList<>(
            List.of(
                Sandbox.ROOT.resolve("tierwise"),
                "node",
                "--role=" + (learners.contains(host) ? "learner" : "environment"),
                "--host=" + host,
                "--port=7421",
                "--http-port=7420",
                "--data=" + host,
                "--certs=certs/hosts/" + host));
    // As people do it: the first learner is told of nobody, and all others only of the first.
    if (!host.equals(learners.get(0))) {
      command.add("--join=" + learners.get(0) + ":7421");
    }
    if (host.equals(volumeHost)) {
      command.add("--volume=vol");
    }
    nodes.put(host, sandbox.tool(network.on(host, command.toArray())));
    started.add(node(host));
  }

  Run node(String host) {
    return nodes.get(host);
  }

  /** All that the nodes have printed. */
  String logs() throws IOException {
    StringBuilder logs = new StringBuilder();
    for (Run run : started) {
      logs.append(run.err()).append('\n');
    }
    return logs.toString();
  }

  /** Waits until every node sees every other. */
  void awaitWhole() {
    for (String host : hosts()) {
      await(() -> metric(host, "tierwise_cluster_nodes_up") == hosts().size());
    }
  }

  static void await(Callable<Boolean> condition) {
    Run.eventually().pollInterval(Duration.ofMillis(400)).until(condition);
  }

  void startDatabase() throws IOException {
    onHub(Sandbox.ROOT.resolve(".ci/postgres"), "start", database, Network.HUB, 5432).succeeded();
  }

  /** Leaves no room on the disk of the store's tables, or with false gives it back. */
  void fillStore(boolean full) throws IOException {
    Path ballast = tables().resolve("ballast");
    if (full) {
      sandbox.tool("dd", "if=/dev/zero", "of=" + ballast, "bs=64k").awaitExit();
    } else {
      Files.delete(ballast);
    }
  }

  private Path tables() {
    return database.resolve("tables");
  }

  /** Writes to the volume and verifies what it wrote, until it is interrupted. */
  Run startClient() throws IOException {
    return sandbox.tool(
        (Object[])
            "fio --name=v --ioengine=nbd --uri=nbd+unix:///?socket=vol/nbd.sock --rw=randwrite --size=4m --rate_iops=100 --verify=crc32c --verify_backlog=64 --verify_fatal=1 --time_based --runtime=24h"
                .split(" ", -1));
  }

  static void assertVerifiedThroughout(Run client) throws IOException {
    assertThat(client.process().isAlive()).as(client.out() + client.err()).isTrue();
    client.signal("INT");
    assertThat(client.awaitExit().out()).contains("err= 0");
  }

  /** A small trace, {@code a.csv}. */
  void writeTrace() throws IOException {
    Files.write(
        sandbox.file("a.csv"),
        IntStream.range(0, 1500)
            .mapToObj(i -> i + ",h,0,Write," + 4096 * (i * i % 397) + ",4096,0")
            .toList());
  }

  Run tierwise(Object... arguments) throws IOException {
    return onHub(
        Stream.concat(Stream.of(Sandbox.ROOT.resolve("tierwise")), Stream.of(arguments)).toArray());
  }

  void crashDatabase() throws IOException {
    onHub(Sandbox.ROOT.resolve(".ci/postgres"), "crash", database).succeeded();
  }

  /** The rows of a statement, with their columns between bars. */
  List<String> sql(String statement) throws IOException {
    return onHub("psql", "-AtX", "-h", Network.HUB, "-U", "tierwise", "-c", statement, "postgres")
        .succeeded()
        .out()
        .lines()
        .toList();
  }

  Run onHub(Object... command) throws IOException {
    return sandbox.tool(network.on(Network.HUB, command));
  }

  /** A node's answer, or nothing if it gives none. */
  String call(String host, String route, String... flags) throws IOException {
    Stream<String> curl =
        Stream.of(
            "curl",
            "-s",
            "--noproxy",
            "*",
            "-m",
            "20",
            "--cacert",
            "certs/admin/ca-cert.pem",
            "-H",
            "@header",
            "https://" + host + ":7420" + route);
    return onHub(Stream.concat(curl, Stream.of(flags)).toArray()).awaitExit().out();
  }

  JsonNode json(String host, String route, String... flags) throws IOException {
    return new ObjectMapper().readTree(call(host, route, flags));
  }

  double metric(String host, String name) throws IOException {
    return NodeProcess.sample(call(host, "/metrics"), name);
  }

  @Override
  public void close() throws IOException {
    try (network) {
      onHub(Sandbox.ROOT.resolve(".ci/postgres"), "crash", database).awaitExit();
    } finally {
      sandbox.tool("umount", "--lazy", tables()).awaitExit();
      sandbox.tool("rm", "-rf", database).awaitExit();
    }
  }
}
