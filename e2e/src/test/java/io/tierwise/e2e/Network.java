package io.tierwise.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Hosts in network namespaces of the test's own, on a bridge in one more: the hub, where the
 * database and the clients are. Nothing leads out of them.
 */
final class Network implements AutoCloseable {
  static final String HUB = "10.77.0.1";

  private final String prefix = "tierwise-" + ProcessHandle.current().pid() + "-";
  private final List<String> namespaces = new ArrayList<>();

  static boolean isPossible() {
    try {
      String probe = "tierwise-probe-" + ProcessHandle.current().pid();
      ip("netns add " + probe);
      ip("netns delete " + probe);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  Network() throws IOException {
    create(HUB);
    in(HUB, "link add bridge0 type bridge");
    in(HUB, "address add " + HUB + "/24 dev bridge0");
    in(HUB, "link set bridge0 up");
  }

  /** Adds a host, and returns its address. */
  String addHost() throws IOException {
    String host = "10.77.0." + (namespaces.size() + 1);
    String port = "port" + namespaces.size();
    create(host);
    in(HUB, "link add " + port + " type veth peer name eth0 netns " + prefix + host);
    in(HUB, "link set " + port + " master bridge0 up");
    in(host, "address add " + host + "/24 dev eth0");
    in(host, "link set eth0 up");
    return host;
  }

  /** A command line that runs a program on a host. */
  Object[] on(String host, Object... command) {
    return Stream.concat(Stream.of("ip", "netns", "exec", prefix + host), Stream.of(command))
        .toArray();
  }

  /** Loses all packets between two hosts, or with false lets them pass again. */
  void cut(String one, String other, boolean cut) throws IOException {
    cutOneWay(one, other, cut);
    cutOneWay(other, one, cut);
  }

  /** The same for the packets from one host to another. */
  void cutOneWay(String from, String to, boolean cut) throws IOException {
    in(
        from,
        cut
            ? "neighbour replace " + to + " lladdr 02:00:00:00:00:00 dev eth0"
            : "neighbour delete " + to + " dev eth0");
  }

  /** Ends what still runs in the namespaces, and removes them. */
  @Override
  public void close() throws IOException {
    for (String namespace : namespaces) {
      ip("netns pids " + namespace)
          .lines()
          .flatMap(pid -> ProcessHandle.of(Long.parseLong(pid)).stream())
          .forEach(ProcessHandle::destroyForcibly);
      ip("netns delete " + namespace);
    }
  }

  private void create(String host) throws IOException {
    ip("netns add " + prefix + host);
    namespaces.add(prefix + host);
    in(host, "link set lo up");
  }

  private void in(String host, String words) throws IOException {
    ip("-n " + prefix + host + " " + words);
  }

  private static String ip(String words) throws IOException {
    Process ip =
        new ProcessBuilder(("ip " + words).split(" ", -1)).redirectErrorStream(true).start();
    String output = new String(ip.getInputStream().readAllBytes(), UTF_8);
    if (ip.onExit().join().exitValue() != 0) {
      throw new IOException("ip " + words + ": " + output);
    }
    return output;
  }
}
