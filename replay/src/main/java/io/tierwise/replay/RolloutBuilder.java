package io.tierwise.replay;

import java.util.Arrays;

/** Gathers steps into rollouts. One thread at a time; only {@link #take} allocates. */
public final class RolloutBuilder {
  private final int features;
  private final float[] states;
  private final int[] actions;
  private final float[] rewards;
  private final float[] logProbabilities;
  private final boolean[] terminal;
  private int steps;

  public RolloutBuilder(int features, int capacity) {
    this.features = features;
    states = new float[Math.multiplyExact(features, capacity)];
    actions = new int[capacity];
    rewards = new float[capacity];
    logProbabilities = new float[capacity];
    terminal = new boolean[capacity];
  }

  /** Copies a step in. It must not be {@link #full}. */
  public void add(
      float[] state, int action, float logProbability, float reward, boolean isTerminal) {
    System.arraycopy(state, 0, states, steps * features, features);
    actions[steps] = action;
    logProbabilities[steps] = logProbability;
    rewards[steps] = reward;
    terminal[steps++] = isTerminal;
  }

  public int steps() {
    return steps;
  }

  public boolean full() {
    return steps == actions.length;
  }

  /** Hands over the steps and starts afresh. After a terminal step any bootstrap state will do. */
  public Rollout take(float[] bootstrap, long version) {
    int taken = steps;
    steps = 0;
    return new Rollout(
        Arrays.copyOf(states, taken * features),
        Arrays.copyOf(actions, taken),
        Arrays.copyOf(rewards, taken),
        Arrays.copyOf(logProbabilities, taken),
        Arrays.copyOf(terminal, taken),
        bootstrap.clone(),
        version);
  }
}
