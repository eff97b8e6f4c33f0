package io.tierwise.cli.volume;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.cli.shared.Progress;
import io.tierwise.edge.device.Extent;
import io.tierwise.edge.volume.ManagedVolume;
import io.tierwise.edge.volume.UndrainedImage;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.policies.core.Json;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tierwise volume drain}. */
@Command(
    name = "drain",
    description =
        "Move every page home, so that the slowest tier is a plain image. A running daemon keeps"
            + " serving, and keeps pages home until it is given a policy. Lists what cannot be"
            + " moved. If only the slowest tier is left, give its path in place of the folder.")
final class DrainCommand extends VolumeArgument {
  private static final long POLL_MILLIS = 100;

  /** Longer than a volume's longest pause after a failure. */
  private static final long STALL_NANOS = TimeUnit.SECONDS.toNanos(6);

  /** A flush that fails sends pages back to where they were. */
  private static final int ROUNDS = 3;

  @Option(
      names = "--accept-old-data",
      description =
          "With a slowest tier's path: go on without the writes that only its faster tiers held.")
  private boolean acceptOldData;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      UndrainedImage.release(folder, acceptOldData);
      return report(Map.of("image", folder.toString()), folder + " is a plain image");
    } else if (acceptOldData) {
      throw new BadInputException(
          "--accept-old-data goes with a slowest tier's path; for a volume's lost ranges, run"
              + " 'tierwise volume accept'");
    }
    VolumeStatus status;
    List<Extent> left;
    List<Extent> lost;
    try (VolumeAdmin admin = new VolumeAdmin(folder)) {
      ManagedVolume volume = admin.volume();
      volume.drain();
      int round = 0;
      do {
        boolean finished = await(volume);
        flush(volume);
        status = volume.status();
        round = finished ? round + 1 : ROUNDS;
      } while (status.pagesAway() > status.risk().stuckPages() && round < ROUNDS);
      left = status.pagesAway() > 0 ? volume.dirtyRanges() : List.of();
      lost = status.risk().lostBytes() > 0 ? volume.lostRanges() : List.of();
    }
    ObjectNode document = Json.MAPPER.valueToTree(status);
    document.putPOJO("left", left).putPOJO("lost", lost);
    String image = status.tiers().get(status.tiers().size() - 1).path();
    String text =
        status.pagesAway() == 0
            ? folder + ": drained; " + folder.resolve(image) + " is a plain image"
            : folder
                + ": not drained; the slowest tier lacks "
                + Extents.size(left)
                + ", which stay where they are:"
                + Extents.list(left);
    report(document, text + Extents.lost(folder, lost));
    if (status.pagesAway() > 0) {
      throw new IOException(
          "cannot drain the last "
              + StatusCommand.size(status.pagesAway(), status)
              + ": "
              + status.lastError());
    }
    return lost.isEmpty() ? 0 : 1;
  }

  /** Throws a failure only if neither undrained pages nor lost ranges will be reported. */
  private static void flush(ManagedVolume volume) throws IOException {
    try {
      volume.commit();
    } catch (IOException e) {
      VolumeStatus status = volume.status();
      if (status.pagesAway() == 0 && status.risk().lostBytes() == 0) {
        throw e;
      }
    }
  }

  /** Returns true once every movable page is home, and false after errors with no progress. */
  private static boolean await(ManagedVolume volume) throws IOException, InterruptedException {
    VolumeStatus status = volume.status();
    double total = (double) Math.max(1, status.pagesAway());
    VolumeStatus advanced = status;
    long advancedNanos = System.nanoTime();
    try (Progress progress = new Progress()) {
      for (; status.state().equals(VolumeStatus.DRAINING); status = volume.status()) {
        long left = movable(status);
        String size = StatusCommand.size(left, status);
        progress.show(1 - left / total, () -> size + " left");
        if (left == 0 && status.pagesAway() > 0) {
          return true;
        } else if (left < movable(advanced)) {
          advanced = status;
          advancedNanos = System.nanoTime();
        } else if (status.deviceErrors() > advanced.deviceErrors()
            && System.nanoTime() - advancedNanos > STALL_NANOS) {
          return false;
        }
        Thread.sleep(POLL_MILLIS);
      }
    }
    if (!status.state().equals(VolumeStatus.DRAINED)) {
      throw new IOException(
          status.state().equals(VolumeStatus.FAILED)
              ? "the volume has failed"
              : "the drain was ended by a change of policy");
    }
    return true;
  }

  private static long movable(VolumeStatus status) {
    return status.pagesAway() - status.risk().stuckPages();
  }
}
