package io.tierwise.edge.daemon;

import io.tierwise.edge.device.DaemonThreads;
import io.tierwise.edge.volume.Volume;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.io.function.IORunnable;
import org.slf4j.LoggerFactory;

/**
 * Carries the pages' history over a restart, and over a change that gives the volume a new engine.
 * Requests go on meanwhile, so it adds nothing to the pause.
 */
final class WarmRestart implements AutoCloseable {
  private final Volume volume;
  private CompletableFuture<Void> restored = CompletableFuture.completedFuture(null);

  WarmRestart(Volume volume) {
    this.volume = volume;
  }

  /** Restores the saved history in the background. */
  synchronized void restore() {
    restored =
        CompletableFuture.runAsync(
            () -> attempt("read", volume::restoreHistory),
            work -> DaemonThreads.create("tierwise-history", work).start());
  }

  synchronized void save() {
    restored.join();
    attempt("saved", volume::saveHistory);
  }

  @Override
  public void close() {
    save();
  }

  private static void attempt(String verb, IORunnable work) {
    try {
      work.run();
    } catch (IOException e) {
      LoggerFactory.getLogger(WarmRestart.class)
          .warn(
              "The pages' history cannot be {}, which may cost some hits: {}",
              verb,
              e.getMessage());
    }
  }
}
