package io.tierwise.learners.internal.training;

import io.tierwise.learners.LearnerState;
import io.tierwise.learners.NetworkState;
import io.tierwise.policies.internal.Explorer;
import io.tierwise.policies.internal.LearnerSpec;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.task.Task;
import io.tierwise.replay.Gathered;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Starts the learner that a spec names. A new algorithm is one class and a case in each switch. */
public final class NetworkLearners {
  private NetworkLearners() {}

  /**
   * The state before the first update. The acting networks have these parameters, or with null
   * random ones.
   */
  public static LearnerState initial(LearnerSpec spec, float @Nullable [][] acting, long seed) {
    var seeds = new SplittableRandom(seed);
    if (spec instanceof LearnerSpec.Categorical c51) {
      List<Weights> weights = new ArrayList<>();
      for (AgentSpec agent : c51.agents()) {
        weights.add(
            acting == null
                ? Weights.random(agent.shape(), seeds.nextLong())
                : new Weights(agent.shape(), acting[weights.size()]));
      }
      return LearnerState.initial(weights, seed);
    }
    var stepwise = (LearnerSpec.Stepwise) spec;
    float[] drawn = DenseWeights.random(stepwise.task().shape(), 0.01, seeds.nextLong()).toArray();
    float[] actor = acting == null ? drawn : acting[0];
    float[] critic = DenseWeights.random(stepwise.critic(), 1, seeds.nextLong()).toArray();
    List<float[]> networks =
        switch (stepwise.algorithm()) {
          case A3C, PPO, DDPG -> List.of(actor, critic);
          case DQN -> List.of(actor);
        };
    return new LearnerState(
        0,
        0,
        networks.stream()
            .map(
                each ->
                    NetworkState.untrained(
                        each, stepwise.takesRollouts() ? new float[0] : each, seeds.nextLong()))
            .toArray(NetworkState[]::new));
  }

  /** Goes on from a saved or an initial state. */
  public static NetworkLearner restore(LearnerSpec spec, LearnerState state) {
    if (spec instanceof LearnerSpec.Categorical c51) {
      return new C51Learner(c51, state);
    }
    var stepwise = (LearnerSpec.Stepwise) spec;
    return switch (stepwise.algorithm()) {
      case A3C -> new A3cLearner(stepwise, state);
      case PPO -> new RoundLearner(stepwise, state, arena -> new PpoRounds(arena, stepwise, state));
      case DQN ->
          new RoundLearner(stepwise, state, arena -> ReplayRounds.dqn(arena, stepwise, state));
      case DDPG ->
          new RoundLearner(stepwise, state, arena -> ReplayRounds.ddpg(arena, stepwise, state));
    };
  }

  /** Acts and learns in turn on the caller's thread, so that a seed fixes the weights. */
  public static float[] train(LearnerSpec spec, long steps, Task task, long seed) {
    Explorer explorer = Explorer.of(spec, steps, task, seed + 1);
    try (NetworkLearner learner = restore(spec, initial(spec, null, seed))) {
      for (long taken = 0; taken < steps; ) {
        Gathered report = explorer.gather(learner.version(), learner.weights()[0]);
        learner.learn(report);
        taken += report.requests();
      }
      return learner.weights()[0];
    }
  }
}
