package io.tierwise.edge.daemon;

import io.tierwise.edge.volume.Volume;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.format.Op;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A daemon's {@link Recorder}, which can be started and stopped. Any thread may call it. */
final class Recording implements AutoCloseable {
  private final Path folder;
  private final Volume volume;
  private final Clock clock;
  private volatile @Nullable Recorder recorder;
  private long droppedEarlier;

  Recording(Path folder, Volume volume, Clock clock) {
    this.folder = folder;
    this.volume = volume;
    this.clock = clock;
  }

  synchronized void start(Path file) {
    Recorder running = recorder;
    if (running != null) {
      throw new BadInputException(
          "the daemon is recording to " + running.file + "; stop that first with --stop");
    }
    List<Path> tiers =
        volume.config().tiers().stream().map(tier -> folder.resolve(tier.path())).toList();
    recorder = new Recorder(file, tiers, clock);
  }

  Optional<Path> file() {
    return Optional.ofNullable(recorder).map(running -> running.file);
  }

  void add(long startNanos, Op op, long offset, long bytes, long latencyNanos) {
    Recorder running = recorder;
    if (running != null) {
      running.add(startNanos, op, offset, bytes, latencyNanos);
    }
  }

  /** The requests that were left out, of all recordings so far. */
  synchronized long dropped() {
    Recorder running = recorder;
    return droppedEarlier + (running == null ? 0 : running.dropped());
  }

  /** Ends the recording, if there is one. Another may follow. */
  @Override
  public synchronized void close() throws IOException {
    Recorder running = recorder;
    recorder = null;
    if (running != null) {
      running.close();
      droppedEarlier += running.dropped();
    }
  }
}
