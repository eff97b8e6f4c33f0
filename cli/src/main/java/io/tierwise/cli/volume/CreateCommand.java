package io.tierwise.cli.volume;

import io.tierwise.cli.shared.CachingFlags;
import io.tierwise.cli.shared.Flag;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.volume.HeapEstimate;
import io.tierwise.edge.volume.NewVolume;
import io.tierwise.storage.input.Bytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code tierwise volume create}. */
@Command(
    name = "create",
    description = "Join 2 to 8 files or block devices into one volume, as large as the slowest.")
final class CreateCommand extends VolumeArgument {
  @Option(
      names = "--tier",
      required = true,
      paramLabel = "PATH:SIZE",
      description = "A tier, fastest first. Without a size, all of an existing file or device.")
  private List<String> tiers = new ArrayList<>();

  @Option(
      names = "--adopt",
      description = "Keep the image on the slowest tier as the volume's content.")
  private boolean adopt;

  @Option(
      names = "--force",
      description = "Overwrite tiers that hold data. One that is mounted is still refused.")
  private boolean force;

  @Option(
      names = "--scratch",
      description = "Let jobs and evaluations overwrite the volume by replaying traces on it.")
  private boolean scratch;

  @Option(
      names = "--clean-copies",
      paramLabel = "on|off",
      description = "Whether an unwritten page leaves a fast tier for free (default: on).")
  private String cleanCopies = "on";

  @Option(
      names = "--accept-old-data",
      description =
          "With --adopt, take an image although its volume may have newer data elsewhere.")
  private boolean acceptOldData;

  @Option(
      names = "--page-size",
      paramLabel = "SIZE",
      description =
          "4KiB to 1MiB. Larger pages need less memory (default: 4KiB for up to 16GiB of faster"
              + " tiers, and larger for more).")
  private @Nullable String pageSize;

  @Mixin private CachingFlags caching;

  @Override
  public Integer call() throws IOException {
    List<NewVolume.Tier> parsed =
        tiers.stream().map(tier -> Flag.of("--tier", tier).as(NewVolume.Tier::parse)).toList();
    NewVolume wanted =
        new NewVolume(
            folder,
            parsed,
            adopt,
            force,
            scratch,
            Flag.of("--clean-copies", cleanCopies).asFlag(),
            caching.given(),
            acceptOldData,
            pageSize == null
                ? 0
                : Flag.of("--page-size", pageSize)
                    .as(size -> NewVolume.checkPageSize(Bytes.parse(size))));
    if (wanted.exists()) {
      try (VolumeAdmin admin = new VolumeAdmin(folder)) {
        return reportStatus(
            admin.finish(), "\nThis volume exists already, and nothing was changed.");
      }
    }
    VolumeConfig config = wanted.create(warning -> System.err.println("tierwise: " + warning));
    KnownVolumes.remember(folder);
    return reportStopped(
        "\nWith pages of "
            + Bytes.format(config.pageBytes())
            + " it needs "
            + Bytes.format(HeapEstimate.heapBytes(config))
            + " of Java heap, and "
            + Bytes.format(HeapEstimate.GUARD_BYTES)
            + " more under auto. Serve it with: tierwise serve "
            + folder
            + " --socket nbd.sock");
  }
}
