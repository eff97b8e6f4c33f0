package io.tierwise.learners;

import io.tierwise.learners.internal.network.NativeArena;
import io.tierwise.learners.internal.rules.Ddpg;
import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.task.Task;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ReplayBuffer;
import java.util.SplittableRandom;

/** Explores a task and feeds {@link Ddpg} from a replay buffer, on the caller's thread. */
public final class DdpgTraining {
  private static final int BUFFER_STEPS = 100_000;
  private static final int RANDOM_STEPS = 1_000;
  private static final double NOISE = 0.3;

  private DdpgTraining() {}

  /** Returns the actor. The action is the tanh of its outputs. */
  public static DenseWeights train(TaskSpec spec, ContinuousTask task, long steps, long seed) {
    var random = new SplittableRandom(seed);
    int features = spec.shape().inputs();
    int width = features + spec.shape().outputs();
    DenseWeights weights = DenseWeights.random(spec.shape(), 0.01, random.nextLong());
    var critic =
        DenseWeights.random(new DenseShape(width, spec.shape().hidden(), 1), 1, random.nextLong());
    var actor = new DenseNetwork(weights);
    var buffer = new ReplayBuffer(width, (int) Math.max(1, Math.min(steps, BUFFER_STEPS)));
    var latest = new ExperienceBatch(width, 1);
    var batch = new ExperienceBatch(width, spec.rolloutSteps());
    var state = new float[features];
    var pair = new float[width];
    var nextPair = new float[width];
    long randomSteps = Math.min(RANDOM_STEPS, steps / 10);
    try (var arena = new NativeArena()) {
      var ddpg = new Ddpg(arena, spec, weights, critic);
      task.reset(state);
      for (long step = 0; step < steps; step++) {
        float[] action = actor.apply(state);
        for (int i = 0; i < action.length; i++) {
          double noisy = StrictMath.tanh(action[i]) + NOISE * random.nextGaussian();
          action[i] =
              (float)
                  (step < randomSteps
                      ? random.nextDouble(-1, 1)
                      : Math.max(-1, Math.min(1, noisy)));
        }
        System.arraycopy(state, 0, pair, 0, features);
        System.arraycopy(action, 0, pair, features, action.length);
        float reward = task.step(action, state);
        System.arraycopy(state, 0, nextPair, 0, features);
        latest.clear();
        latest.add(pair, 0, reward, nextPair, task.phase() == Task.Phase.TERMINAL);
        buffer.addAll(latest);
        if (task.phase() != Task.Phase.RUNNING) {
          task.reset(state);
        }
        if (step >= randomSteps && step % Ddpg.STEPS_PER_UPDATE == 0) {
          buffer.sample(random, batch);
          weights = ddpg.update(batch, (double) step / steps);
          actor.load(weights);
        }
      }
    }
    return weights;
  }
}
