package io.tierwise.policies.schedule;

import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.GaussianNoise;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.Rollout;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Turns examples into A3C's rollouts for a {@link ForecastCorrection}. Each example is tried twice,
 * with a draw of noise added to the network's output and taken from it (antithetic sampling), and
 * each try is an episode of one step. For one thread at a time.
 *
 * <p>An object gets room on a fast pool if its worth w exceeds the price p of that room, and then
 * saves its demand y less p. The price differs between pools and systems, so the reward is the
 * saving over all prices, with the density {@code 1 / (p (1 + p / T))}:
 *
 * <pre>
 * saving(w) = y log(w / (1 + w / T)) - T log(1 + w / T)
 * </pre>
 *
 * It is highest at w = y, and an error costs most where a pool's price is likely to lie.
 */
public final class CorrectionRollouts {
  /** The standard deviation of the noise. */
  static final double SPREAD = 0.3;

  /** T, in accesses per period. A busier object gets room at nearly any price. */
  private static final double HIGH_PRICE = 4;

  private final TaskSpec task;
  private final DenseNetwork network;
  private final RandomGenerator random;

  /** An example, and the {@link #typicalError} of its workload. */
  public record Weighted(DemandExample example, double typicalError) {}

  public CorrectionRollouts(TaskSpec task, RandomGenerator random) {
    this.task = task;
    this.random = random;
    network = new DenseNetwork(DenseWeights.random(task.shape(), 0, 0));
  }

  /** How many examples fill a rollout. */
  public int examplesPerRollout() {
    return task.rolloutSteps() / 2;
  }

  /**
   * The mean slope of the saving at the uncorrected forecasts. A workload's rewards are divided by
   * it, so that each workload counts alike.
   */
  public static double typicalError(Collection<DemandExample> examples) {
    double sum = 0;
    for (DemandExample example : examples) {
      double worth = ForecastCorrection.worth(example.forecast(), 0);
      sum += Math.abs(example.demand() - worth) / (1 + worth / HIGH_PRICE);
    }
    return Math.max(1e-3, sum / Math.max(1, examples.size()));
  }

  /** Tries the examples under these weights, of this version. */
  public Rollout of(List<Weighted> examples, DenseWeights weights, long version) {
    network.load(weights);
    int inputs = task.shape().inputs();
    int steps = 2 * examples.size();
    float[] states = new float[steps * inputs];
    float[] actions = new float[steps];
    float[] rewards = new float[steps];
    float[] logProbabilities = new float[steps];
    int step = 0;
    for (Weighted each : examples) {
      DemandExample example = each.example();
      float mean = network.apply(example.state())[0];
      float[] noise = GaussianNoise.draw(1, SPREAD, random);
      double advantage =
          (saving(example, mean + noise[0]) - saving(example, mean - noise[0]))
              / (2 * each.typicalError());
      for (int sign = -1; sign <= 1; sign += 2, step++) {
        System.arraycopy(example.state(), 0, states, step * inputs, inputs);
        actions[step] = mean + sign * noise[0];
        rewards[step] = (float) (sign * advantage);
        logProbabilities[step] = (float) GaussianNoise.logDensity(noise, SPREAD);
      }
    }
    boolean[] terminal = new boolean[steps];
    Arrays.fill(terminal, true);
    return new Rollout(
        states,
        new int[steps],
        actions,
        rewards,
        logProbabilities,
        terminal,
        new float[inputs],
        version);
  }

  static double saving(DemandExample example, double output) {
    double worth = ForecastCorrection.worth(example.forecast(), output);
    double logExcess = StrictMath.log1p(worth / HIGH_PRICE);
    return example.demand() * (StrictMath.log(worth) - logExcess) - HIGH_PRICE * logExcess;
  }
}
