package io.tierwise.cli.volume;

import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Flag;
import io.tierwise.edge.device.NativeFile;
import io.tierwise.edge.kernel.KernelClient;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tierwise volume connect}. */
@Command(
    name = "connect",
    description =
        "Keep a kernel block device connected to a daemon's socket, also across restarts of the"
            + " daemon, until stopped. It needs root.")
final class ConnectCommand implements Callable<Integer> {
  @Option(
      names = "--socket",
      required = true,
      paramLabel = "PATH",
      description = "The daemon's socket.")
  private Path socket = Path.of("");

  @Option(
      names = "--device",
      required = true,
      paramLabel = "DEVICE",
      description = "Such as /dev/nbd0.")
  private Path device = Path.of("");

  @Option(
      names = "--hold-seconds",
      paramLabel = "N",
      description = "How long requests wait for the daemon before they fail (default: 600).")
  private String holdSeconds = "600";

  @Override
  public Integer call() throws IOException, InterruptedException {
    Duration hold = Duration.ofSeconds(Flag.of("--hold-seconds", holdSeconds).asLong(1, 1_000_000));
    KernelClient client = KernelClient.of(socket, device, hold);
    // It allocates memory while the kernel may be waiting for the device in order to free some.
    boolean unused = NativeFile.becomeIoFlusher();
    client.connect();
    Thread onSignal = new Thread(() -> Runtime.getRuntime().halt(disconnect(client)));
    Runtime.getRuntime().addShutdownHook(onSignal);
    Console.out().println(device);
    try {
      client.stayConnected();
    } catch (IOException | RuntimeException e) {
      // The device goes on working, and this command can take it over again.
      Runtime.getRuntime().removeShutdownHook(onSignal);
      throw e;
    }
    return 0;
  }

  /** A signal is how it is meant to end, so that exits with 0. */
  private static int disconnect(KernelClient client) {
    try {
      client.disconnect();
      return 0;
    } catch (IOException e) {
      System.err.println("tierwise: " + e.getMessage());
      return 1;
    }
  }
}
