package io.tierwise.cli.volume;

import io.tierwise.cli.shared.JsonFlag;
import io.tierwise.edge.daemon.RunningDaemon;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.volume.StoppedVolume;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** What every {@code volume} command takes. */
abstract class VolumeArgument implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "DIR", description = "The volume's folder.")
  Path folder = Path.of("");

  @Mixin private JsonFlag json = new JsonFlag();

  /** The daemon that serves the volume. Without one, it refuses with this advice. */
  final RunningDaemon requireDaemon(String advice) {
    VolumeConfig.read(folder);
    return RunningDaemon.find(folder)
        .orElseThrow(() -> new BadInputException(folder + ": no daemon is serving it; " + advice));
  }

  /** Prints the status of the volume, which must be stopped. */
  final int reportStopped(String after) throws IOException {
    try (StoppedVolume volume = StoppedVolume.open(folder)) {
      return reportStatus(volume.status(), after);
    }
  }

  final int reportStatus(VolumeStatus status, String after) {
    return report(status, StatusCommand.format(folder, status) + after);
  }

  /** Prints the document if JSON was asked for, and the text otherwise. */
  final int report(Object document, String text) {
    json.print(document, text);
    return 0;
  }
}
