package io.tierwise.edge.daemon;

import io.tierwise.edge.device.NativeFile;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.nbd.NbdServer;
import io.tierwise.edge.volume.Volume;
import io.tierwise.storage.input.BadInputException;
import java.io.Closeable;
import java.io.IOException;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Serves one volume: NBD for clients, metrics for monitoring, and a control port for commands. */
public final class Daemon implements Closeable {
  private final Deque<AutoCloseable> parts = new ArrayDeque<>();
  private final Volume volume;

  private final NbdServer server;
  private final PolicySource policies;
  private final int metricsPort;

  /** Everything that can be refused is refused before the first client can connect. */
  private Daemon(DaemonSettings settings, @Nullable FollowSettings follow, Clock clock)
      throws IOException {
    try {
      VolumeConfig config = VolumeConfig.read(settings.folder());
      PolicySource.resolve(settings.policy(), settings.settings(), config.tiers().size());
      TierChanges.controller(settings, config);
      // Before any thread starts, since each inherits it.
      if (!NativeFile.becomeIoFlusher()) {
        LoggerFactory.getLogger(Daemon.class).debug("PR_SET_IO_FLUSHER is not permitted");
      }
      volume = own(Volume.open(settings.folder(), settings.caching()));
      volume.limitMoves(settings.moveBytesPerSecond());
      volume.pin(settings.pins());
      ChosenPolicy chosen = new ChosenPolicy(settings, follow);
      Optional<ChosenPolicy.Choice> earlier = chosen.read();
      policies = own(new PolicySource(volume, settings.folder(), follow != null, chosen::forget));
      policies.use(settings.policy(), settings.settings());
      WarmRestart history = new WarmRestart(volume);
      TierChanges changes = new TierChanges(settings, volume, policies, history);
      changes.control();
      RequestTimes times = new RequestTimes();
      Follower follower =
          follow == null
              ? null
              : own(new Follower(follow, settings.folder(), volume, policies, times));
      earlier.ifPresent(choice -> resume(choice, chosen));
      Recording recording = own(new Recording(settings.folder(), volume, clock));
      DaemonMetrics metrics =
          own(new DaemonMetrics(volume, follower, recording, settings.metrics()));
      metricsPort = metrics.port();
      Optional.ofNullable(settings.record()).ifPresent(recording::start);
      own(
          new ControlServer(
              settings.folder(), volume, policies, chosen, changes, recording, follower));
      String name = String.valueOf(settings.folder().toRealPath().getFileName());
      server =
          own(
              NbdServer.start(
                  new ObservedDevice(volume, metrics, recording, times),
                  name,
                  settings.endpoint(),
                  settings.tls()));
      // Closed before the server, so that it does not wait for paced writes.
      parts.push(volume::stopControl);
      // Saved before that, while clients are still served.
      own(history).restore();
      metrics.observe(server);
      if (follower != null) {
        follower.start();
      }
    } catch (IOException | RuntimeException e) {
      closeParts().ifPresent(e::addSuppressed);
      throw e;
    }
  }

  /** Starts a daemon that, with {@code follow}, runs the current version of a registry's policy. */
  public static Daemon start(DaemonSettings settings, @Nullable FollowSettings follow, Clock clock)
      throws IOException {
    return new Daemon(settings, follow, clock);
  }

  public Volume volume() {
    return volume;
  }

  /** Lets a job choose the volume's policy for a while. Empty if another one does. */
  public Optional<PolicyLease> lease(String borrower) {
    return policies.lease(borrower + " is training on this volume; cancel it first");
  }

  public String uri() {
    return server.uri();
  }

  public int metricsPort() {
    return metricsPort;
  }

  /**
   * Waits until something unexpected has stopped the volume, and returns what. The process should
   * then end, so that the next start recovers.
   */
  public IOException awaitFailure() throws InterruptedException {
    return volume.awaitFailure();
  }

  /** Lets requests finish, and then stops the volume in order. */
  @Override
  public synchronized void close() throws IOException {
    Optional<Exception> failure = closeParts();
    if (failure.isPresent()) {
      throw new IOException(failure.get().getMessage(), failure.get());
    }
  }

  private void resume(ChosenPolicy.Choice choice, ChosenPolicy chosen) {
    try {
      policies.use(choice.policy(), choice.settings());
      chosen.write(choice);
    } catch (BadInputException e) {
      LoggerFactory.getLogger(Daemon.class)
          .warn("Starting without the policy that 'volume policy' chose: {}", e.getMessage());
    }
  }

  private <T extends AutoCloseable> T own(T part) {
    parts.push(part);
    return part;
  }

  private Optional<Exception> closeParts() {
    Optional<Exception> failure = Optional.empty();
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception e) {
        failure = Optional.of(e);
      }
    }
    return failure;
  }
}
