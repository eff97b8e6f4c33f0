package io.tierwise.environments.episode;

/**
 * What wear counts for in a tuner's reward, beside 1 for latency. It is the Lagrange multiplier of
 * a budget: it rises while the tuner wears the fastest tier more than the one that training began
 * with, and otherwise falls towards zero. For one thread.
 */
final class WearPrice {
  /** One episode in this many is also replayed under the first tuner. */
  private static final int EPISODES_PER_CHECK = 4;

  /** The n-th check moves the price by this over the root of n, for each unit of excess. */
  private static final double STEP = 1.5;

  private long episodes;
  private double price;

  double get() {
    return price;
  }

  /** Counts an episode, and says whether it is one to check. */
  boolean isDue() {
    return ++episodes % EPISODES_PER_CHECK == 0;
  }

  /** Takes the wear of an episode under the tuner as it is, and under the first one. */
  void checked(double wear, double firstWear) {
    double excess = Math.max(-0.5, Math.min(0.5, Math.log(wear / firstWear)));
    price = Math.max(0, price + STEP * excess / Math.sqrt((double) episodes / EPISODES_PER_CHECK));
  }
}
