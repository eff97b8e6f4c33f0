package io.tierwise.policies.schedule;

import io.tierwise.policies.net.DenseWeights;
import io.tierwise.replay.Rollout;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Decides for a scheduler on a volume, and gathers rollouts while it learns. */
interface LiveDecisions {
  static LiveDecisions of(SchedulerSpec spec, DenseWeights actor, long seed) {
    return spec.corrects()
        ? new LiveCorrection(spec, actor, seed)
        : new LivePoolChoice(spec, actor, seed);
  }

  /** May be called from any thread. */
  void load(DenseWeights weights, long version);

  /** Starts learning, or with null stops. May be called from any thread. */
  void reportTo(@Nullable Consumer<Rollout> rollouts);

  /** Comes before any other call with this scheduler. */
  default void attach(Scheduler scheduler) {}

  /** Makes the scheduler's next decision. */
  void decide(Scheduler scheduler);

  void periodEnded(Scheduler scheduler);
}
