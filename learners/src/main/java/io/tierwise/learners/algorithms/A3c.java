package io.tierwise.learners.algorithms;

import io.tierwise.learners.network.BatchNetwork;
import io.tierwise.learners.network.NativeArena;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.Rollout;
import java.util.Arrays;

/**
 * A worker of Mnih et al.'s A3C (2016): it turns rollouts into gradients against its own copy of
 * the weights. The actions were chosen by older weights mu, which V-trace (Espeholt et al., 2018)
 * corrects for. With g the discount, or 0 after a terminal step, and v_n = V(s_n):
 *
 * <pre>
 * (1) rho_t = min(1, pi(a_t | s_t) / mu(a_t | s_t))
 * (2) A_t   = rho_t (r_t + g v_t+1 - V(s_t))
 * (3) v_t   = V(s_t) + A_t
 * (4) loss  = sum_t [-A_t log pi(a_t | s_t) - bonus H(pi(s_t)) + (v_t - V(s_t))^2 / 2] / n
 * </pre>
 *
 * A and v are constants in the loss. On a fresh rollout rho is 1, and A is the n-step advantage.
 * One thread at a time.
 */
public final class A3c implements AutoCloseable {
  private final NativeArena arena = new NativeArena();
  private final TaskSpec spec;
  private final BatchNetwork actor;
  private final BatchNetwork critic;
  private final ActionDistribution policy;
  private final float[] states;
  private final float[] logits;
  private final float[] values;
  private final float[] logitGradient;
  private final float[] valueGradient;
  private long version;

  public A3c(TaskSpec spec, ActorCriticWeights weights) {
    this.spec = spec;
    int rows = spec.rolloutSteps() + 1;
    actor = new BatchNetwork(arena, weights.actor(), rows);
    critic = new BatchNetwork(arena, weights.critic(), rows);
    version = weights.version();
    int outputs = spec.shape().outputs();
    policy =
        spec.spread() > 0 ? new Gaussian(outputs, spec.spread()) : new Categorical(rows, outputs);
    states = new float[rows * spec.shape().inputs()];
    logits = new float[rows * outputs];
    logitGradient = new float[logits.length];
    values = new float[rows];
    valueGradient = new float[rows];
  }

  /** Replaces the worker's copy. */
  public void load(ActorCriticWeights weights) {
    actor.parameters().write(weights.actor().toArray());
    critic.parameters().write(weights.critic().toArray());
    version = weights.version();
  }

  /** The gradient of equation 4. A short rollout weighs less, since n is the spec's. */
  public Gradient gradient(Rollout rollout) {
    spec.check(rollout);
    int steps = rollout.steps();
    Arrays.fill(states, 0);
    System.arraycopy(rollout.states(), 0, states, 0, rollout.states().length);
    System.arraycopy(rollout.bootstrap(), 0, states, rollout.states().length, rollout.features());
    actor.forward(states, logits);
    critic.forward(states, values);
    policy.load(logits);
    Arrays.fill(logitGradient, 0);
    Arrays.fill(valueGradient, 0);
    double share = 1.0 / spec.rolloutSteps();
    double target = values[steps];
    double squares = 0;
    for (int t = steps - 1; t >= 0; t--) {

      double discount = rollout.terminal()[t] ? 0 : spec.discount();
      double rho = Math.min(1, policy.ratio(t, rollout, t));
      double advantage = rho * (rollout.rewards()[t] + discount * target - values[t]);
      target = values[t] + advantage;
      policy.gradient(t, rollout, t, share * advantage, share * spec.entropyBonus(), logitGradient);
      valueGradient[t] = (float) (-share * advantage);
      squares += advantage * advantage;
    }
    actor.backward(logitGradient);
    critic.backward(valueGradient);
    return new Gradient(
        actor.gradient().toArray(),
        critic.gradient().toArray(),
        rollout.version(),
        version,
        steps,
        squares / steps);
  }

  @Override
  public void close() {
    arena.close();
  }
}
