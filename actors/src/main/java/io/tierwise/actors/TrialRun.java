package io.tierwise.actors;

import io.tierwise.environments.experiment.TrialOutcome;
import io.tierwise.environments.experiment.TrialSpec;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.learners.InlineLearner;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One trial on a worker, from its first missing file to its outcome. Called by its actor only; the
 * replay has a thread of its own, so that the actor keeps answering.
 */
final class TrialRun implements AutoCloseable {
  /** Far longer than reading the largest trace that a node takes. */
  private static final Duration LIMIT_STALL = Duration.ofMinutes(15);

  private final TrialSpec spec;
  private final TraceStore store;
  private final Download download;
  private final Runnable finished;
  private final AtomicReference<@Nullable TrialOutcome> outcome = new AtomicReference<>();
  private volatile long advancedNanos = System.nanoTime();
  private boolean started;

  /** {@code fetch} asks for a file from an offset; {@code finished} is called from any thread. */
  TrialRun(TrialSpec spec, TraceStore store, BiConsumer<String, Long> fetch, Runnable finished) {
    this.spec = spec;
    this.store = store;
    download = new Download(spec.files(), store, fetch);
    this.finished = finished;
    store.hold(spec.files());
  }

  @Nullable TrialOutcome outcome() {
    return outcome.get();
  }

  /** Asks, or asks again, for what is missing; or else starts the replay. */
  void advance() {
    if (System.nanoTime() - advancedNanos > LIMIT_STALL.toNanos()) {
      end(TrialOutcome.failed("it made no progress for " + LIMIT_STALL.toMinutes() + " minutes"));
    }
    if (started || outcome() != null) {
      return;
    }
    try {
      if (!download.askForMore()) {
        started = true;
        Thread thread = new Thread(this::replay, "trial");
        thread.setDaemon(true);
        thread.start();
      }
    } catch (IOException | RuntimeException e) {
      end(TrialOutcome.failed(Job.cause(e)));
    }
  }

  void receive(Wire.Chunk chunk) {
    try {
      if (download.take(chunk)) {
        advancedNanos = System.nanoTime();
        advance();
      }
    } catch (IOException | RuntimeException e) {
      end(TrialOutcome.failed(Job.cause(e)));
    }
  }

  @Override
  public void close() {
    outcome.compareAndSet(null, TrialOutcome.failed("it was dropped"));
    store.release(spec.files());
    try {
      download.close();
    } catch (IOException e) {
      // The store clears partial files when its node next starts.
    }
  }

  private void replay() {
    try {
      end(
          spec.resolve(store)
              .run(
                  InlineLearner::new,
                  requests -> {
                    advancedNanos = System.nanoTime();
                    if (outcome() != null) {
                      throw new CancellationException();
                    }
                  }));
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      end(TrialOutcome.failed(Job.cause(e)));
    }
  }

  private void end(TrialOutcome last) {
    if (outcome.compareAndSet(null, last)) {
      finished.run();
    }
  }
}
