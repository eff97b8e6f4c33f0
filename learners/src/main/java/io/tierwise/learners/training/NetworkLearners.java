package io.tierwise.learners.training;

import io.tierwise.learners.algorithms.LearnerState;
import io.tierwise.learners.network.NetworkState;
import io.tierwise.policies.agent.TunerSpec;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.task.Explorer;
import io.tierwise.policies.task.LearnerSpec;
import io.tierwise.replay.ActorReport;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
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
    if (spec instanceof LearnerSpec.Tuned tuned) {
      int tuner = tuned.predictors().agents().size();
      return LearnerState.join(
          List.of(
              initial(tuned.predictors(), acting, seed),
              initial(tuned.tuner(), acting == null ? null : new float[][] {acting[tuner]}, seed)));
    } else if (spec instanceof LearnerSpec.Categorical c51) {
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

  /** One agent's part of the state after so many requests. It learns alone as beside the others. */
  public static LearnerState part(LearnerSpec spec, LearnerState state, int agent, long requests) {
    NetworkState[] networks = state.networks();
    if (spec instanceof LearnerSpec.Tuned tuned && tuned.isTuner(agent)) {
      return new LearnerState(
          networks[agent].updates(),
          requests / TunerSpec.PERIOD_REQUESTS,
          Arrays.copyOfRange(networks, agent, networks.length));
    }
    return spec.names().size() == 1 ? state : state.agent(agent);
  }

  /** Goes on from a saved or an initial state, of C51 agents or of one other agent. */
  public static NetworkLearner restore(LearnerSpec spec, LearnerState state) {
    if (spec instanceof LearnerSpec.Categorical c51) {
      return new C51Learner(c51.agents(), c51.requestsPerRound(), state);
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

  /**
   * Trains on the caller's thread, so that a seed fixes the weights. The explorers and the learner
   * are those that a cluster runs. Explorers take turns, and each acts with the weights that
   * followed its own last report, so it lags by the others' turns.
   *
   * @param first the acting network's parameters at the start; null for random ones
   * @return the acting network's parameters
   */
  public static float[] train(
      LearnerSpec spec, long steps, List<Explorer> explorers, float @Nullable [] first, long seed) {
    try (NetworkLearner learner =
        restore(spec, initial(spec, first == null ? null : new float[][] {first}, seed))) {
      var copies = new ArrayList<>(Collections.nCopies(explorers.size(), new Copy(learner)));
      long taken = 0;
      for (int turn = 0; taken < steps; turn = (turn + 1) % explorers.size()) {
        Copy copy = copies.get(turn);
        ActorReport report =
            explorers.get(turn).gatherOne(copy.version, copy.parameters, steps - taken);
        learner.learn(report);
        taken += report.requests();
        copies.set(turn, new Copy(learner));
      }
      return learner.weights()[0];
    }
  }

  /** An explorer's copy of the acting network. */
  private static final class Copy {
    final long version;
    final float[] parameters;

    Copy(NetworkLearner learner) {
      version = learner.version();
      parameters = learner.weights()[0];
    }
  }
}
