package io.tierwise.cli.volume;

import static java.util.Objects.requireNonNull;

import io.tierwise.cli.shared.Console;
import io.tierwise.edge.daemon.Daemon;
import io.tierwise.edge.daemon.DaemonSettings;
import io.tierwise.edge.nbd.NbdTls;
import io.tierwise.storage.input.Bytes;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code tierwise serve}. */
@Command(
    name = "serve",
    description = "Export a volume by NBD and tier it with a policy, until stopped.")
public final class ServeCommand implements Callable<Integer> {

  @Parameters(paramLabel = "DIR", description = "The volume's folder.")
  private Path folder = Path.of("");

  @Option(names = "--port", paramLabel = "N", description = "Serve NBD on this TCP port.")
  private @Nullable Integer port;

  @Option(
      names = "--bind",
      paramLabel = "ADDRESS",
      description = "The address for --port (default: loopback).")
  private String bind = "127.0.0.1";

  @Option(
      names = "--allow-insecure",
      description = "Serve on another address than loopback to clients without a certificate.")
  private boolean allowInsecure;

  @Mixin private ServeFlags flags;
  @Mixin private FollowFlags follow;

  @Option(names = "--json", description = "Announce the addresses as one JSON document.")
  private boolean json;

  @Override
  public Integer call() throws IOException {
    NbdTls.neverRequestKeyUpdates();
    DaemonSettings settings = flags.settings(folder, bind, port, allowInsecure);
    Daemon daemon = Daemon.start(settings, follow.settings(), Clock.systemUTC());
    Runtime.getRuntime().addShutdownHook(new Thread(() -> Runtime.getRuntime().halt(stop(daemon))));
    KnownVolumes.remember(folder);
    String metrics =
        "http://" + settings.metrics().getHostString() + ":" + daemon.metricsPort() + "/metrics";
    if (json) {
      Console.json(new TreeMap<>(Map.of("uri", daemon.uri(), "metrics", metrics)));
    } else {
      System.err.println(
          "Serving "
              + Bytes.format(daemon.volume().sizeBytes())
              + " under "
              + daemon.volume().status().policy()
              + "; metrics at "
              + metrics);
      Console.out().println(daemon.uri());
    }
    exitOnFailure(daemon);
    return 1;
  }

  /**
   * Waits for the volume to halt, and then ends the process at once, as a crash would. The hooks do
   * not run, since there may be no memory for them and nothing that they may write.
   */
  static void exitOnFailure(Daemon daemon) {
    try {
      IOException failure = daemon.awaitFailure();
      System.err.println("tierwise: " + failure.getMessage());
      requireNonNull(failure.getCause()).printStackTrace(System.err);

    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      Runtime.getRuntime().halt(1);
    }
  }

  /** A signal is how a daemon is meant to end, so an orderly stop exits with 0. */
  static int stop(Daemon daemon) {
    try {
      daemon.close();
      return 0;
    } catch (IOException e) {
      System.err.println(
          "tierwise: could not stop in order; the volume will recover when it is next opened: "
              + e.getMessage());
      return 1;
    }
  }
}
