package io.tierwise.learners.algorithms;

import io.tierwise.learners.network.BatchNetwork;
import io.tierwise.learners.network.NativeArena;
import io.tierwise.learners.network.NetworkState;
import io.tierwise.learners.network.Optimiser;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.Rollout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/**
 * Proximal policy optimisation (Schulman et al., 2017). With g the discount, or 0 after a terminal
 * step, and q_t = pi(a_t | s_t) / mu(a_t | s_t) for the weights mu that acted:
 *
 * <pre>
 * (1) A_t  = r_t + g V(s_t+1) - V(s_t) + g lambda A_t+1;  v_t = V(s_t) + A_t
 * (2) A is scaled to mean 0 and deviation 1 over the round
 * (3) loss = mean_t [-min(q_t A_t, clip(q_t, 1 - e, 1 + e) A_t) - bonus H(pi(s_t))
 *                    + (v_t - V(s_t))^2 / 2]
 * </pre>
 *
 * One thread at a time.
 */
public final class Ppo {
  public static final int BATCHES_PER_ROUND = 16;
  private static final int EPOCHS = 4;
  private static final double LAMBDA = 0.95;
  private static final double CLIP = 0.2;

  /** Step {@code t} of a rollout, with equation 1. */
  record Sample(Rollout rollout, int t, double advantage, double target) {}

  private final TaskSpec spec;
  private final BatchNetwork actor;
  private final BatchNetwork critic;
  private final Optimiser actorOptimiser;
  private final Optimiser criticOptimiser;
  private final Categorical policy;
  private final float[] states;
  private final float[] logits;
  private final float[] values;
  private double valueLoss = Double.NaN;

  public Ppo(NativeArena arena, TaskSpec spec, ActorCriticWeights initial) {
    this.spec = spec;
    int rows = spec.rolloutSteps() + 1;
    actor = new BatchNetwork(arena, initial.actor(), rows);
    critic = new BatchNetwork(arena, initial.critic(), rows);
    actorOptimiser = Optimiser.of(arena, "actor", actor, spec.learningRate());
    criticOptimiser = Optimiser.of(arena, "critic", critic, spec.learningRate());
    policy = new Categorical(rows, spec.shape().outputs());
    states = new float[rows * spec.shape().inputs()];
    logits = new float[rows * spec.shape().outputs()];
    values = new float[rows];
  }

  /** Trains on one round's rollouts, when {@code progress} of the run is over. */
  public DenseWeights update(List<Rollout> rollouts, double progress, RandomGenerator random) {
    var estimated = new ArrayList<Sample>();
    rollouts.forEach(rollout -> estimated.addAll(estimate(rollout)));
    valueLoss =
        estimated.stream()
            .mapToDouble(each -> each.advantage() * each.advantage())
            .average()
            .orElseThrow();
    List<Sample> samples = standardised(estimated);
    var order = new Random(random.nextLong());
    for (int epoch = 0; epoch < EPOCHS; epoch++) {
      Collections.shuffle(samples, order);
      for (int from = 0; from < samples.size(); from += spec.rolloutSteps()) {
        gradient(samples.subList(from, Math.min(samples.size(), from + spec.rolloutSteps())));
        actorOptimiser.step(progress);
        criticOptimiser.step(progress);
      }
    }
    return actorOptimiser.weights();
  }

  /** Equation 1, last step first. */
  public List<Sample> estimate(Rollout rollout) {
    spec.check(rollout);
    System.arraycopy(rollout.states(), 0, states, 0, rollout.states().length);
    System.arraycopy(rollout.bootstrap(), 0, states, rollout.states().length, rollout.features());
    critic.forward(states, values);
    var samples = new ArrayList<Sample>();
    double advantage = 0;
    for (int t = rollout.steps() - 1; t >= 0; t--) {
      double discount = rollout.terminal()[t] ? 0 : spec.discount();
      advantage =
          rollout.rewards()[t] + discount * (values[t + 1] + LAMBDA * advantage) - values[t];
      samples.add(new Sample(rollout, t, advantage, values[t] + advantage));
    }
    return samples;
  }

  /** Leaves the gradient of equation 3 in the networks. */
  public void gradient(List<Sample> batch) {
    int features = spec.shape().inputs();
    for (int row = 0; row < batch.size(); row++) {
      Sample sample = batch.get(row);
      System.arraycopy(
          sample.rollout().states(), sample.t() * features, states, row * features, features);
    }
    actor.forward(states, logits);
    critic.forward(states, values);
    policy.load(logits);
    // The two arrays are now reused for the gradients by the logits and by the values.
    Arrays.fill(logits, 0);
    Arrays.fill(values, batch.size(), values.length, 0);
    double share = 1.0 / spec.rolloutSteps();
    for (int row = 0; row < batch.size(); row++) {
      Sample sample = batch.get(row);
      double ratio = policy.ratio(row, sample.rollout(), sample.t());
      boolean clipped = sample.advantage() > 0 ? ratio > 1 + CLIP : ratio < 1 - CLIP;
      double weight = clipped ? 0 : ratio * sample.advantage();
      policy.gradient(
          row, sample.rollout(), sample.t(), share * weight, share * spec.entropyBonus(), logits);
      values[row] = (float) (share * (values[row] - sample.target()));
    }
    actor.backward(logits);
    critic.backward(values);
  }

  /** The critic's mean squared error before the latest round. */
  public double valueLoss() {
    return valueLoss;
  }

  public List<NetworkState> states() {
    return List.of(actorOptimiser.state(), criticOptimiser.state());
  }

  /** Takes what {@link #states} gave. */
  public void restore(NetworkState[] saved) {
    actorOptimiser.restore(saved[0]);
    criticOptimiser.restore(saved[1]);
  }

  public BatchNetwork actor() {
    return actor;
  }

  public BatchNetwork critic() {
    return critic;
  }

  /** Equation 2. */
  private static List<Sample> standardised(List<Sample> samples) {
    double mean = samples.stream().mapToDouble(Sample::advantage).sum() / samples.size();
    double squares =
        samples.stream().mapToDouble(s -> (s.advantage() - mean) * (s.advantage() - mean)).sum();
    double deviation = Math.sqrt(squares / samples.size()) + 1e-8;
    return samples.stream()
        .map(s -> new Sample(s.rollout(), s.t(), (s.advantage() - mean) / deviation, s.target()))
        .collect(Collectors.toCollection(ArrayList::new));
  }
}
