package io.tierwise.policies.schedule;

import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.SoftmaxActor;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutBuilder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A network that chooses the pool of each object on a volume. Future accesses are not known here,
 * so a decision's reward waits for some periods, and the accesses seen by then are scaled up to the
 * horizon.
 */
final class LivePoolChoice implements LiveDecisions {
  private static final int WAIT_PERIODS = 8;
  private static final int LIMIT_WAITING = 8192;

  private record Arrival(DenseWeights actor, long version) {}

  /** A moved object, with its accesses until then and what each later one saves. */
  private record MovedObject(TrackedObject object, double accesses, double savingSeconds) {}

  private static final class Waiting {
    final List<MovedObject> movedObjects = new ArrayList<>();
    final float[] state;
    int action;
    float logProbability;
    long version;
    long period;
    double moveSeconds;

    Waiting(float[] state) {
      this.state = state.clone();
    }
  }

  private final SchedulerSpec spec;
  private final SoftmaxActor actor;
  private final RolloutBuilder steps;
  private final float[] state;
  private final ArrayDeque<Waiting> waiting = new ArrayDeque<>();
  private final AtomicReference<@Nullable Arrival> arrived = new AtomicReference<>();
  private volatile @Nullable Consumer<Rollout> sink;
  private long oldestVersion;

  LivePoolChoice(SchedulerSpec spec, DenseWeights weights, long seed) {
    this.spec = spec;
    actor = new SoftmaxActor(weights, new SplittableRandom(seed));
    state = new float[spec.features().size()];
    steps = new RolloutBuilder(state.length, spec.task().rolloutSteps());
  }

  @Override
  public void load(DenseWeights weights, long version) {
    arrived.set(new Arrival(weights, version));
  }

  @Override
  public void reportTo(@Nullable Consumer<Rollout> rollouts) {
    sink = rollouts;
  }

  @Override
  public void decide(Scheduler scheduler) {
    Arrival arrival = arrived.getAndSet(null);
    if (arrival != null) {
      actor.load(arrival.actor(), arrival.version());
    }
    scheduler.observe(state);
    if (sink == null) {
      scheduler.decide(actor.greedy(state));
      return;
    }
    int action = actor.sample(state);
    scheduler.decide(action);
    if (!spec.creditsObjects()) {
      add(state, action, actor.logProbability(), scheduler.publishedReward(), actor.version());
    } else if (waiting.size() < LIMIT_WAITING) {
      waiting.add(hold(scheduler, action));
    }
  }

  private Waiting hold(Scheduler scheduler, int action) {
    Migration migration = scheduler.table.map.planned;
    Waiting step = new Waiting(state);
    step.action = action;
    step.logProbability = actor.logProbability();
    step.version = actor.version();
    step.period = scheduler.table.periods;
    step.moveSeconds = migration.seconds();
    for (int move = 0; move < migration.size(); move++) {
      TrackedObject object = migration.tracked(move);
      step.movedObjects.add(
          new MovedObject(
              object,
              object.total - object.openCount,
              scheduler.accessSeconds[migration.from(move)]
                  - scheduler.accessSeconds[migration.to(move)]));
    }
    return step;
  }

  @Override
  public void periodEnded(Scheduler scheduler) {
    int periods = Math.min(WAIT_PERIODS, spec.horizon());
    while (!waiting.isEmpty() && waiting.element().period + periods <= scheduler.table.periods) {
      Waiting step = waiting.remove();
      double saving = 0;
      for (MovedObject moved : step.movedObjects) {
        saving += (moved.object().total - moved.accesses()) * moved.savingSeconds();
      }
      double unitSeconds = Math.max(1e-9, scheduler.accessSeconds[spec.pools() - 1]);
      add(
          step.state,
          step.action,
          step.logProbability,
          DemandState.reward(saving * spec.horizon() / periods - step.moveSeconds, unitSeconds),
          step.version);
    }
  }

  /** A full rollout is reported once the state after its last step is known. */
  private void add(float[] seen, int action, float logProbability, double reward, long version) {
    if (steps.full()) {
      Rollout rollout = steps.take(seen, oldestVersion);
      Consumer<Rollout> rollouts = sink;
      if (rollouts != null) {
        rollouts.accept(rollout);
      }
    }
    oldestVersion = steps.steps() == 0 ? version : oldestVersion;
    steps.add(seen, action, logProbability, (float) reward, spec.creditsObjects());
  }
}
