package io.tierwise.benchmarks;

import io.tierwise.policies.task.Task;
import java.util.SplittableRandom;

/** CartPole, episode after episode. */
final class CartPoleTask implements Task {
  /** Keeps discounted returns near 10. */
  private static final float REWARD = 0.1f;

  private final SplittableRandom starts;
  private CartPole episode;

  CartPoleTask(long seed) {
    starts = new SplittableRandom(seed);
    episode = CartPole.start(starts);
  }

  @Override
  public int features() {
    return CartPole.FEATURES;
  }

  @Override
  public int actions() {
    return CartPole.ACTIONS;
  }

  @Override
  public void reset(float[] state) {
    episode = CartPole.start(starts);
    System.arraycopy(episode.features(), 0, state, 0, state.length);
  }

  @Override
  public float step(int action, float[] nextState) {
    episode.step(action);
    System.arraycopy(episode.features(), 0, nextState, 0, nextState.length);
    return REWARD;
  }

  @Override
  public Phase phase() {
    if (episode.failed()) {
      return Phase.TERMINAL;
    }
    return episode.over() ? Phase.TRUNCATED : Phase.RUNNING;
  }
}
