package io.tierwise.cli.volume;

import io.tierwise.edge.daemon.RunningDaemon;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tierwise volume record}. */
@Command(
    name = "record",
    description = "Start or stop recording a running daemon's requests as a trace.")
final class RecordCommand extends VolumeArgument {
  @Option(
      names = "--out",
      paramLabel = "TRACE",
      description = "Start recording to this file. An earlier recording there gets a number.")
  private @Nullable Path out;

  @Option(names = "--stop", description = "Stop recording.")
  private boolean stop;

  @Override
  public Integer call() throws IOException {
    if (stop == (out != null)) {
      throw new BadInputException("give either --out TRACE or --stop");
    }
    RunningDaemon daemon = requireDaemon("use 'tierwise serve --record'");
    Optional<String> before = daemon.recording();
    daemon.record(out);
    Optional<String> file = stop ? before : daemon.recording();
    return report(
        Map.of("recording", !stop, "file", file.orElse("")),
        folder
            + file.map(name -> (stop ? ": has stopped recording to " : ": is recording to ") + name)
                .orElse(": was not recording"));
  }
}
