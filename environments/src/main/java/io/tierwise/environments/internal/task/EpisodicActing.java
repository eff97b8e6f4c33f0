package io.tierwise.environments.internal.task;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.internal.Explorer;
import io.tierwise.replay.Gathered;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Acts by stepping an episodic task, which pauses while no report is wanted. */
public abstract class EpisodicActing implements Acting {
  @SuppressWarnings("ArrayRecordComponent") // The array is never changed.
  private record Loaded(long version, float[] actor) {}

  private volatile @Nullable Loaded latest;
  private volatile @Nullable Consumer<Gathered> sink;

  protected EpisodicActing() {}

  @Override
  public void load(long version, float[][] weights) {
    latest = new Loaded(version, weights[0]);
  }

  @Override
  public void reportTo(@Nullable Consumer<Gathered> reports) {
    sink = reports;
  }

  protected final Replay explore(Explorer explorer, Predicate<Runnable> wanted, Runnable close) {
    return new Replay() {
      @Override
      public boolean step(int requests, Runnable wake) {
        if (!wanted.test(wake)) {
          return false;
        }
        Loaded weights = requireNonNull(latest);
        Gathered report = explorer.gather(weights.version(), weights.actor());
        Optional.ofNullable(sink).ifPresent(reports -> reports.accept(report));
        return true;
      }

      @Override
      public void close() {
        close.run();
      }
    };
  }
}
