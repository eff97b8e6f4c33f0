package io.tierwise.cli.volume;

import io.tierwise.cli.shared.JsonFlag;
import io.tierwise.cli.shared.Table;
import io.tierwise.edge.daemon.RunningDaemon;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code tierwise volume list}. It opens no volume, so it never keeps a daemon from starting. */
@Command(
    name = "list",
    description =
        "Show this host's volumes: those of the systemd units, and those that you made or served.")
final class ListCommand implements Callable<Integer> {
  /** The components' names are JSON keys. The last two are known only while a daemon serves. */
  private record Row(
      String folder,
      String state,
      long sizeBytes,
      long fastBytes,
      @Nullable String policy,
      @Nullable Long atRiskBytes) {}

  @Parameters(paramLabel = "PARENT", description = "More folders to look for volumes in.")
  private List<Path> parents = new ArrayList<>();

  @Mixin private JsonFlag json = new JsonFlag();

  @Override
  public Integer call() throws IOException {
    for (Path parent : parents) {
      if (!Files.isDirectory(parent)) {
        throw new BadInputException(parent + ": is not a folder");
      }
    }
    List<Row> rows = new ArrayList<>();
    Table table = new Table("volume", "state", "size", "faster tiers", "policy", "at risk");
    for (Path folder : KnownVolumes.find(parents)) {
      Row row = describe(folder);
      rows.add(row);
      table.row(
          row.folder(),
          row.state(),
          Bytes.format(row.sizeBytes()),
          Bytes.format(row.fastBytes()),
          Objects.requireNonNullElse(row.policy(), "-"),
          Optional.ofNullable(row.atRiskBytes()).map(Bytes::format).orElse("-"));
    }
    json.print(Map.of("volumes", rows), rows.isEmpty() ? "No volume was found." : table.toString());
    return 0;
  }

  private static Row describe(Path folder) {
    try {
      VolumeConfig config = VolumeConfig.read(folder);
      long fastBytes = config.faster().stream().mapToLong(VolumeConfig.Tier::bytes).sum();
      Optional<RunningDaemon> daemon = RunningDaemon.find(folder);
      if (daemon.isEmpty()) {
        return new Row(folder.toString(), "not served", config.sizeBytes(), fastBytes, null, null);
      }
      VolumeStatus status = daemon.get().status();
      return new Row(
          folder.toString(),
          status.state(),
          status.sizeBytes(),
          fastBytes,
          status.policy(),
          status.risk().atRiskBytes());
    } catch (IOException | BadInputException e) {
      System.err.println("tierwise: " + e.getMessage());
      return new Row(folder.toString(), "unreadable", 0, 0, null, null);
    }
  }
}
