package io.tierwise.cluster.registry;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.cluster.store.Database;
import io.tierwise.policies.core.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Daemons that report to a real store on a clock of the test's own. Hosts differ a hundredfold in
 * latency and in traffic. Each also drifts and jitters by its own amount, and all share a daily
 * tide.
 */
final class SimulatedFleet {
  static final String NAME = "prod";
  static final int REPORT_SECONDS = 30;

  private static final class Host {
    String id;
    double latencyUs;
    int requests;
    double restlessness;
    double drift;
  }

  private final Database database;
  private final AtomicLong millis;
  private final Random random;
  private final List<Host> hosts = new ArrayList<>();

  /** Changes a report, which is given with the version that the daemon was told to run. */
  Consumer<ObjectNode> twist = report -> {};

  SimulatedFleet(Database database, AtomicLong millis, int size, long seed) {
    this.database = database;
    this.millis = millis;
    random = new Random(seed);
    for (int index = 0; index < size; index++) {
      Host host = new Host();
      host.id = "host-" + index;
      host.latencyUs = 50 * Math.pow(100, random.nextDouble());
      host.requests = (int) (300 * Math.pow(100, random.nextDouble()));
      host.restlessness = 0.5 * Math.pow(4, random.nextDouble());
      hosts.add(host);
    }
  }

  /** Lets one round of reports pass, and has the canary judged. */
  void step() {
    long now = millis.addAndGet(1000L * REPORT_SECONDS);
    double tide = 0.4 * Math.sin(now / 3e6);
    Daemons daemons = new Daemons(database, hosts.size() + 1);
    for (Host host : hosts) {
      host.drift = 0.95 * host.drift + 0.01 * host.restlessness * random.nextGaussian();
      double jitter = 0.08 * host.restlessness * random.nextGaussian();
      ObjectNode report =
          Json.MAPPER.createObjectNode().put("name", NAME).put("version", versionOf(host.id));
      report
          .putObject("measured")
          .put("seconds", REPORT_SECONDS)
          .put("requests", host.requests)
          .put("meanLatencyUs", host.latencyUs * Math.exp(tide + host.drift + jitter));
      twist.accept(report);
      daemons.report(host.id, report);
    }
    for (String name : database.read(sql -> new Canaries(sql).due())) {
      database.exclusively(sql -> new Canaries(sql).judge(name));
    }
  }

  void steps(int count) {
    IntStream.range(0, count).forEach(unused -> step());
  }

  /** The version of each daemon. */
  List<Integer> versions() {
    return hosts.stream().map(host -> versionOf(host.id)).toList();
  }

  private int versionOf(String id) {
    return database.read(sql -> new Versions(sql).assignedTo(NAME, id).version());
  }
}
