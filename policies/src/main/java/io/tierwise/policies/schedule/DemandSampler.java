package io.tierwise.policies.schedule;

import java.util.ArrayDeque;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/**
 * Picks some objects in each period, counts their accesses in the periods after, and hands them on
 * as examples. For one thread at a time.
 */
public final class DemandSampler {

  /**
   * An object that was followed for fewer periods says little, and is used only if none has more.
   */
  private static final int LEAST_PERIODS = 4;

  private static final class Followed {
    final long id;
    final double forecast;
    final float[] state;
    int periods;
    double accesses;
    double weight;

    Followed(long id, double forecast, float[] state) {
      this.id = id;
      this.forecast = forecast;
      this.state = state.clone();
    }
  }

  private final ArrayDeque<Followed> followed = new ArrayDeque<>();
  private final double objectsPerPeriod;
  private final int followedPeriods;
  private final RandomGenerator random;
  private final Consumer<DemandExample> examples;

  public DemandSampler(
      double objectsPerPeriod,
      int followedPeriods,
      RandomGenerator random,
      Consumer<DemandExample> examples) {
    this.followedPeriods = followedPeriods;
    this.objectsPerPeriod = objectsPerPeriod;
    this.random = random;
    this.examples = examples;
  }

  /** Takes one of a period's so many objects, and may pick it. */
  void offer(long id, double forecast, float[] state, int objects) {
    if (random.nextDouble() * objects < objectsPerPeriod) {
      followed.add(new Followed(id, forecast, state));
    }
  }

  void periodEnded(SwitchTable table) {
    for (Followed each : followed) {
      TrackedObject object = table.find(each.id);
      double weight = 1.0 / ++each.periods;
      each.accesses += object == null ? 0 : weight * object.count;
      each.weight += weight;
    }
    handOn(followedPeriods);
  }

  /** Hands on the objects that are still followed, when no more periods will come. */
  public void finish() {
    int longest = followed.isEmpty() ? 0 : followed.element().periods;
    handOn(longest >= LEAST_PERIODS ? LEAST_PERIODS : 1);
    followed.clear();
  }

  private void handOn(int leastPeriods) {
    while (!followed.isEmpty() && followed.element().periods >= leastPeriods) {
      Followed each = followed.remove();
      examples.accept(new DemandExample(each.state, each.forecast, each.accesses / each.weight));
    }
  }
}
