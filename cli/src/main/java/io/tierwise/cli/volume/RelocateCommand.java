package io.tierwise.cli.volume;

import io.tierwise.edge.volume.StoppedVolume;
import io.tierwise.edge.volume.VolumeStatus;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tierwise volume relocate}. */
@Command(
    name = "relocate",
    description =
        "Tell a stopped volume where its tiers are after they were moved, copied or renamed.")
final class RelocateCommand extends OnVolume {
  @Option(
      names = "--tier",
      paramLabel = "PATH",
      description = "Each tier's path, fastest first (default: unchanged).")
  private List<Path> tiers = new ArrayList<>();

  @Option(
      names = "--trust-slowest",
      description = "Take the slowest tier as the right one, although it is not recognised.")
  private boolean trustSlowest;

  @Override
  public Integer call() throws IOException {
    StoppedVolume.relocate(folder, tiers, trustSlowest);
    try (StoppedVolume volume = StoppedVolume.open(folder)) {
      VolumeStatus status = volume.status();
      return report(status, StatusCommand.format(folder, status));
    }
  }
}
