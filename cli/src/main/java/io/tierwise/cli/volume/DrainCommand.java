package io.tierwise.cli.volume;

import io.tierwise.cli.Progress;
import io.tierwise.edge.daemon.RunningDaemon;
import io.tierwise.edge.volume.Volume;
import io.tierwise.edge.volume.VolumeStatus;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;

/** {@code tierwise volume drain}. */
@Command(
    name = "drain",
    description =
        "Move every page home, so that the slowest tier is a plain image. A running daemon keeps"
            + " serving, and keeps pages home until it is given a policy.")
final class DrainCommand extends OnVolume {
  private static final long POLL_MILLIS = 100;
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(5);

  private interface Watch {
    VolumeStatus status() throws IOException;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Optional<RunningDaemon> daemon = RunningDaemon.find(folder);
    VolumeStatus status;
    if (daemon.isPresent()) {
      daemon.get().drain();
      await(daemon.get()::status);
      status = daemon.get().flush();
    } else {
      try (Volume volume = Volume.open(folder)) {
        volume.setDraining(true);
        status = await(volume::status);
      }
    }
    String image = status.tiers().get(status.tiers().size() - 1).path();
    return report(status, folder + ": drained; " + folder.resolve(image) + " is a plain image");
  }

  private static VolumeStatus await(Watch watch) throws IOException, InterruptedException {
    VolumeStatus status = watch.status();
    double total = (double) Math.max(1, status.pagesAway());
    VolumeStatus advanced = status;
    long advancedNanos = System.nanoTime();
    try (Progress progress = new Progress()) {
      for (; status.state().equals("draining"); status = watch.status()) {
        long left = status.pagesAway();
        progress.show(1 - left / total, () -> StatusCommand.size(left) + " left");
        if (left < advanced.pagesAway()) {
          advanced = status;
          advancedNanos = System.nanoTime();
        } else if (status.deviceErrors() > advanced.deviceErrors()
            && System.nanoTime() - advancedNanos > PATIENCE_NANOS) {
          throw new IOException(
              "cannot drain the last "
                  + StatusCommand.size(left)
                  + ", which stay where they are: "
                  + status.lastError());
        }
        Thread.sleep(POLL_MILLIS);
      }
    }
    if (!status.state().equals("drained")) {
      throw new IOException("the drain was ended by a change of policy");
    }
    return status;
  }
}
