package io.tierwise.cli.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.cli.shared.Table;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.volume.ManagedVolume;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.output.Destination;
import io.tierwise.storage.output.OutputKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tierwise volume calibrate}. */
@Command(
    name = "calibrate",
    description =
        "Measure a volume's devices without changing their data, and write a file for --hss."
            + " A daemon's clients wait meanwhile, about a second for each tier.")
final class CalibrateCommand extends VolumeArgument {
  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Where to write it (default: DIR/hss.yaml).")
  private @Nullable Path out;

  @Override
  public Integer call() throws IOException {
    VolumeConfig.read(folder);
    Path file = out == null ? folder.resolve("hss.yaml") : out;
    Destination destination = Destination.claim(file, OutputKind.SYSTEM, List.of());
    try (VolumeAdmin admin = new VolumeAdmin(folder)) {
      ManagedVolume volume = admin.volume();
      System.err.println("Measuring the tiers");
      volume.calibrate();
      VolumeConfig config = VolumeConfig.read(folder);
      Hss hss = config.hss(String.valueOf(folder.toRealPath().getFileName()));
      destination.write(HssYaml.format(hss).getBytes(UTF_8));
      Table table =
          new Table("real device", "4 KiB read us", "4 KiB write us", "read MB/s", "write MB/s");
      for (VolumeConfig.Tier tier : config.tiers()) {
        DeviceSpec device = tier.device();
        table.row(
            tier.path(),
            Table.figure(device.randomNanos(false, hss.pageBytes()) / 1e3, 1),
            Table.figure(device.randomNanos(true, hss.pageBytes()) / 1e3, 1),
            Table.figure(device.readMBps(), 0),
            Table.figure(device.writeMBps(), 0));
      }
      return report(
          Map.of("file", file.toString(), "hss", HssYaml.tree(hss)),
          table + "\nSimulate this host with: --hss " + file);
    }
  }
}
