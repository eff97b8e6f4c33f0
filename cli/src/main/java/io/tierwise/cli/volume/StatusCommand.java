package io.tierwise.cli.volume;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.cli.Table;
import io.tierwise.edge.BlockDevice;
import io.tierwise.edge.daemon.Following;
import io.tierwise.edge.daemon.RunningDaemon;
import io.tierwise.edge.volume.StoppedVolume;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.storage.input.Bytes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import picocli.CommandLine.Command;

/** {@code tierwise volume status}. */
@Command(
    name = "status",
    description = "Show where a volume's pages are, whether it is being served or not.")
final class StatusCommand extends OnVolume {
  @Override
  public Integer call() throws IOException {
    Optional<RunningDaemon> daemon = RunningDaemon.find(folder);
    VolumeStatus status;
    if (daemon.isPresent()) {
      status = daemon.get().status();
    } else {
      try (StoppedVolume volume = StoppedVolume.open(folder)) {
        status = volume.status();
      }
    }
    Optional<Following> following =
        daemon.isPresent() ? daemon.get().following() : Optional.empty();
    if (following.isEmpty()) {
      return report(status, format(folder, status));
    }
    ObjectNode document = new ObjectMapper().valueToTree(status);
    document.putPOJO("following", following.get());
    return report(document, format(folder, status) + "\n" + format(following.get()));
  }

  private static String format(Following following) {
    return "Follows "
        + following.name()
        + (following.version() == null
            ? ", and runs no version of it"
            : ", and runs version " + following.version())
        + (following.error() == null ? "" : "; " + following.error());
  }

  static String format(Path folder, VolumeStatus status) {
    long accesses = status.tiers().stream().mapToLong(VolumeStatus.Tier::hits).sum();
    Table table = new Table("tier", "path", "holds", "used", "dirty", "hits");
    for (int index = 0; index < status.tiers().size(); index++) {
      VolumeStatus.Tier tier = status.tiers().get(index);
      table.row(
          String.valueOf(index),
          tier.path(),
          size(tier.capacityPages()),
          size(tier.usedPages()),
          size(tier.dirtyPages()),
          accesses == 0 ? "-" : Table.figure(100.0 * tier.hits() / accesses, 1) + "%");
    }
    String title =
        folder
            + ": "
            + Bytes.format(status.sizeBytes())
            + (status.scratch() ? " scratch volume, " : " volume, ")
            + status.state();
    if (status.policy().isEmpty()) {
      return title + "\n" + table;
    }
    return String.format(
        Locale.ROOT,
        "%s, policy %s\n"
            + "%s\n"
            + "%,d requests, %,d promotions, %,d evictions, %,d policy failures, %,d device"
            + " errors%s",
        title,
        status.policy(),
        table,
        status.requests(),
        status.promotions(),
        status.evictions(),
        status.policyFailures(),
        status.deviceErrors(),
        status.lastError().isEmpty() ? "" : " (last: " + status.lastError() + ")");
  }

  static String size(long pages) {
    return Bytes.format(pages * BlockDevice.ALIGNMENT);
  }
}
