package io.tierwise.environments.episode;

import io.tierwise.policies.agent.ActionNoise;
import io.tierwise.policies.agent.TunerSpec;
import io.tierwise.policies.net.GaussianNoise;
import io.tierwise.replay.Rollout;
import it.unimi.dsi.fastutil.floats.FloatArrayList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * Explores for a tuner over two replays of one episode. One draw of noise is added to every action
 * of the first, and taken from every action of the second (antithetic sampling). All else is alike,
 * so whichever replay costs less has the better noise, however hard the episode is.
 *
 * <p>The noise stays for a whole replay, because a parameter acts late: a write-back that is put
 * off looks free for thousands of requests. So each step is terminal, and has its replay's reward.
 */
final class MirroredExploration implements ActionNoise {
  /**
   * The reward is {@code tanh(difference / REWARD_SCALE)}, for a difference in the logarithm of the
   * cost. It is bounded so that a few bursty episodes do not outvote all others.
   */
  private static final double REWARD_SCALE = 0.03;

  /** A p99 can jump between a hit and a miss, so its logarithm's difference is cut off here. */
  private static final double LIMIT_TAIL_DIFFERENCE = 0.5;

  private final TunerSpec spec;
  private final double wearPrice;
  private final float[] noise;
  private final FloatArrayList states = new FloatArrayList();
  private final FloatArrayList actions = new FloatArrayList();
  private int steps;
  private int firstSteps;
  private final List<RunCost> costs = new ArrayList<>();

  MirroredExploration(TunerSpec spec, double wearPrice, RandomGenerator random) {
    this.wearPrice = wearPrice;
    this.spec = spec;
    noise = GaussianNoise.draw(spec.shape().outputs(), spec.spread(), random);
  }

  /** The most steps that the two replays of an episode of this length have. */
  static int mostSteps(int episodeRequests) {
    return 2 * (episodeRequests / TunerSpec.PERIOD_REQUESTS + 1);
  }

  @Override
  public void perturb(float[] state, float[] action) {
    for (int i = 0; i < action.length; i++) {
      action[i] += costs.isEmpty() ? noise[i] : -noise[i];
    }
    states.addElements(states.size(), state);
    actions.addElements(actions.size(), action);
    steps++;
  }

  /** Ends a replay. After the second, it gives the steps of both. */
  Optional<Rollout> ended(RunCost cost) {
    costs.add(cost);
    if (costs.size() == 1) {
      firstSteps = steps;
      return Optional.empty();
    }
    float[] rewards = new float[steps];
    float reward = reward(cost.over(costs.get(0)));
    Arrays.fill(rewards, 0, firstSteps, reward);
    Arrays.fill(rewards, firstSteps, steps, -reward);
    float[] logProbabilities = new float[steps];
    Arrays.fill(logProbabilities, (float) GaussianNoise.logDensity(noise, spec.spread()));
    boolean[] terminal = new boolean[steps];
    Arrays.fill(terminal, true);
    return Optional.of(
        new Rollout(
            states.toFloatArray(),
            new int[steps],
            actions.toFloatArray(),
            rewards,
            logProbabilities,
            terminal,
            new float[spec.shape().inputs()],
            Rollout.UNKNOWN_VERSION));
  }

  /** The first replay's, given the second's cost over its own. */
  private float reward(RunCost ratio) {
    double tail =
        Math.max(-LIMIT_TAIL_DIFFERENCE, Math.min(LIMIT_TAIL_DIFFERENCE, Math.log(ratio.p99Us())));
    double difference =
        Math.log(ratio.meanUs()) + wearPrice * Math.log(ratio.wear()) + spec.tailWeight() * tail;
    return (float) Math.tanh(difference / REWARD_SCALE);
  }
}
