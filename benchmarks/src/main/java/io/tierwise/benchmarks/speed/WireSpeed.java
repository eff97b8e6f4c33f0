package io.tierwise.benchmarks.speed;

import io.tierwise.cluster.NodeSettings;
import io.tierwise.cluster.Ports;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Share;
import io.tierwise.environments.tiering.TieringEnvironment;
import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.storage.sim.Timing;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Experience reports from this JVM to another, beside as many bytes on a plain socket. */
@Command(
    name = "wire",
    description = "Experience batches between two JVMs, beside raw loopback TCP.")
final class WireSpeed implements Callable<Integer> {
  private static final int REPORTS = 4000;

  @Option(names = "--receive", hidden = true, split = ",")
  private int[] ports = {};

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (ports.length > 0) {
      receive();
      return 0;
    }
    ExperienceReport report = typicalReport();
    int bytes = report.agents().stream().mapToInt(ExperienceBatch::byteSize).sum();
    int akkaPort = Ports.requireFree(NodeSettings.LOOPBACK, 0, "port");
    try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        WireEnd end = new WireEnd(akkaPort)) {
      Process receiver =
          new ProcessBuilder(
                  Replays.ROOT.resolve("benchmarks/run").toString(),
                  "speed",
                  "wire",
                  "--receive=" + akkaPort + "," + listener.getLocalPort() + "," + bytes)
              .inheritIO()
              .start();
      listener.setSoTimeout(120_000);
      try (Socket raw = listener.accept()) {
        raw.setTcpNoDelay(true);
        double ratio =
            Race.run(
                "Reports of " + bytes / 1024 + " KiB (real)",
                "MB/s",
                5,
                () -> rate(bytes, () -> end.send(report, REPORTS)),
                "raw TCP",
                () -> rate(bytes, () -> stream(raw, bytes)));
        return Race.judge(ratio, 0.25, 0.5);
      } finally {
        receiver.destroy();
      }
    }
  }

  private void receive() throws IOException {
    try (WireEnd end = new WireEnd(0);
        Socket raw = new Socket(InetAddress.getLoopbackAddress(), ports[1])) {
      end.receiveFrom(ports[0]);
      byte[] buffer = new byte[ports[2]];
      for (long count = 1; raw.getInputStream().readNBytes(buffer, 0, buffer.length) > 0; count++) {
        if (count % REPORTS == 0) {
          raw.getOutputStream().write(0);
        }
      }
    }
  }

  private static void stream(Socket raw, int bytes) {
    try {
      byte[] buffer = new byte[bytes];
      for (int count = 0; count < REPORTS; count++) {
        raw.getOutputStream().write(buffer);
      }
      if (raw.getInputStream().read() < 0) {
        throw new EOFException("the receiver has ended");
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static double rate(int bytes, Runnable work) {
    long startNanos = System.nanoTime();
    work.run();
    return 1e3 * bytes * REPORTS / (System.nanoTime() - startNanos);
  }

  /** The middle one by size of those that the default policy makes on a sample. */
  private static ExperienceReport typicalReport() {
    Recipe recipe = Replays.named("harmonia-plus").recipe();
    List<ExperienceReport> reports = new ArrayList<>();
    Agents agents = new Agents(recipe, recipe.initialWeights(1), 1);
    agents.reportTo(reports::add);
    new TieringEnvironment(
            new Scenario(Replays.SYSTEM, true, Timing.CLOSED),
            List.of(Replays.sample(Replays.SAMPLES.get(0))),
            new Share(70),
            0,
            () -> recipe.create(agents))
        .step(30_000);
    reports.sort(Comparator.comparingInt(ExperienceReport::experiences));
    return reports.get(reports.size() / 2);
  }
}
