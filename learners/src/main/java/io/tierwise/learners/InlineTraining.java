package io.tierwise.learners;

import io.tierwise.learners.internal.network.NativeArena;
import io.tierwise.learners.internal.rules.Ppo;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.SoftmaxActor;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.policies.task.RolloutSource;
import io.tierwise.policies.task.Task;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.policies.task.Training;
import io.tierwise.replay.Rollout;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import org.deeplearning4j.rl4j.mdp.MDP;
import org.deeplearning4j.rl4j.space.Box;
import org.deeplearning4j.rl4j.space.DiscreteSpace;

/** Acts and learns in turn on the caller's thread. */
public final class InlineTraining implements Training {
  /** Shows tasks to RL4J. */
  public interface Mdps {
    MDP<Box, Integer, DiscreteSpace> of(Supplier<Task> tasks);
  }

  private final Mdps mdps;

  public InlineTraining(Mdps mdps) {
    this.mdps = mdps;
  }

  @Override
  public DenseWeights train(Algorithm algorithm, TaskSpec spec, Task task, long steps, long seed) {
    if (task.features() != spec.shape().inputs() || task.actions() != spec.shape().outputs()) {
      throw new IllegalArgumentException(
          "a task of %d features and %d actions does not fit %s"
              .formatted(task.features(), task.actions(), spec.shape()));
    }
    return switch (algorithm) {
      case A3C -> a3c(spec, List.of(RolloutSource.of(task)), steps, seed);
      case PPO -> ppo(spec, RolloutSource.of(task), steps, seed);
      case DDPG -> DdpgTraining.train(spec, ContinuousTask.scoring(task), steps, seed);
      case DQN -> Rl4jDqn.train(spec, task, mdps, (int) Math.min(steps, Integer.MAX_VALUE), seed);
    };
  }

  /** A worker takes the global weights after its own update, so it lags by the others' turns. */
  @Override
  public DenseWeights a3c(TaskSpec spec, List<RolloutSource> sources, long steps, long seed) {
    if (sources.isEmpty() || sources.size() > GlobalParameters.MAX_LAG) {
      throw new IllegalArgumentException(
          "A3C needs 1 to " + GlobalParameters.MAX_LAG + " workers, not " + sources.size());
    }
    var seeds = new SplittableRandom(seed);
    var initial = ActorCriticWeights.random(spec.shape(), seeds.nextLong());
    var copies = new ArrayList<>(Collections.nCopies(sources.size(), initial));
    var actors = new ArrayList<SoftmaxActor>();
    sources.forEach(source -> actors.add(new SoftmaxActor(initial.actor(), seeds.split())));
    try (var global = new GlobalParameters(spec, initial, steps);
        var worker = new A3c(spec, initial)) {
      long taken = 0;
      for (int turn = 0; taken < steps; turn = (turn + 1) % sources.size()) {
        Rollout rollout =
            sources
                .get(turn)
                .collect(actors.get(turn), (int) Math.min(spec.rolloutSteps(), steps - taken));
        taken += rollout.steps();
        worker.load(copies.get(turn));
        global.apply(worker.gradient(rollout));
        copies.set(turn, global.weights());
        actors.get(turn).load(global.weights().actor(), global.weights().version());
      }
      return global.weights().actor();
    }
  }

  private static DenseWeights ppo(TaskSpec spec, RolloutSource source, long steps, long seed) {
    var random = new SplittableRandom(seed);
    var initial = ActorCriticWeights.random(spec.shape(), random.nextLong());
    DenseWeights weights = initial.actor();
    var actor = new SoftmaxActor(weights, random.split());
    try (var arena = new NativeArena()) {
      var ppo = new Ppo(arena, spec, initial);
      long taken = 0;
      while (taken < steps) {
        double progress = (double) taken / steps;
        long end = Math.min(steps, taken + (long) Ppo.BATCHES_PER_ROUND * spec.rolloutSteps());
        var rollouts = new ArrayList<Rollout>();
        while (taken < end) {
          Rollout rollout = source.collect(actor, (int) Math.min(spec.rolloutSteps(), end - taken));
          taken += rollout.steps();
          rollouts.add(rollout);
        }
        weights = ppo.update(rollouts, progress, random);
        actor.load(weights, actor.version() + 1);
      }
    }
    return weights;
  }
}
