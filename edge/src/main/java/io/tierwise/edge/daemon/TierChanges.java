package io.tierwise.edge.daemon;

import io.tierwise.edge.background.VolumeFlows;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.volume.Volume;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.policies.bandwidth.ControllerSpec;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.util.Optional;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;
import org.slf4j.LoggerFactory;

/** Fits a daemon's policy and bandwidth controller to its volume's tiers as those change. */
final class TierChanges {

  private final DaemonSettings settings;
  private final Volume volume;
  private final PolicySource policies;
  private final WarmRestart history;

  TierChanges(DaemonSettings settings, Volume volume, PolicySource policies, WarmRestart history) {
    this.history = history;
    this.settings = settings;
    this.volume = volume;
    this.policies = policies;
  }

  /** The controller that the settings ask for, if there is a faster tier to control. */
  static Optional<ControllerSpec> controller(DaemonSettings settings, VolumeConfig config) {
    return Optional.ofNullable(settings.bandwidth())
        .filter(name -> config.tiers().size() > 1)
        .map(
            name ->
                BandwidthSource.resolve(
                    name, VolumeFlows.graph(config, settings.moveBytesPerSecond())));
  }

  /** Starts the bandwidth controller, if there is one. */
  void control() throws IOException {
    Optional<ControllerSpec> controller = controller(settings, volume.config());
    if (controller.isPresent()) {
      volume.control(
          controller.get().kind().label(), controller.get().graph(), controller.get().create());
    }
  }

  void run(IORunnable change) throws IOException {
    change(
        () -> {
          change.run();
          return true;
        });
  }

  <T> T change(IOSupplier<T> change) throws IOException {
    if (policies.lease("the volume's tiers are being changed; wait for that to end").isEmpty()) {
      throw new BadInputException(
          "a job or another change of tiers has this volume; cancel it or wait for it to end");
    }
    VolumeConfig before = volume.config();
    try {
      history.save();
      return change.get();
    } finally {
      policies.endLease();
      if (!volume.status().state().equals(VolumeStatus.FAILED)) {
        refit(!volume.config().equals(before));
        history.restore();
      }
    }
  }

  private void refit(boolean changed) {
    if (changed) {
      policies.refit();
    }
    try {
      control();
    } catch (IOException | BadInputException e) {
      LoggerFactory.getLogger(TierChanges.class)
          .warn("Going on without bandwidth control: {}", e.getMessage());
    }
  }
}
