package io.tierwise.policies.schedule;

import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** All that the switch knows, which is what it worked out from the access records that it saw. */
final class SwitchTable {
  final PoolMap map;
  final Pools pools;
  final List<TrackedObject> objects = new ArrayList<>();

  /** The mean heat of each pool at the end of the last period. */
  final double[] meanHeat;

  /** Whether objects are single blocks, numbered in the order of their addresses. */
  boolean idsAreAddresses;

  long periods;
  long accesses;

  /** The last period's accesses. */
  double traffic;

  private final SchedulerSpec spec;
  private final Long2ObjectOpenHashMap<TrackedObject> byId = new Long2ObjectOpenHashMap<>();
  private final double[] cooling;
  private final double[] decays;
  private final double[] decayedTraffic;
  private final int[] population;
  private final DemandForecast forecast = new DemandForecast();
  private final RunEdgeForecast fronts = new RunEdgeForecast();
  private double decayedPeriods;
  private double mostTraffic;

  SwitchTable(SchedulerSpec spec, Pools pools, double periodSeconds) {
    this.spec = spec;
    this.pools = pools;
    map = new PoolMap(pools, periodSeconds);
    meanHeat = new double[pools.count()];
    population = new int[pools.count()];
    cooling = new double[pools.count()];
    Arrays.setAll(cooling, pool -> spec.heat().coolingPerPeriod(pool, pools.count()));
    decays =
        spec.creditsObjects()
            ? DemandState.DECAYS.stream().mapToDouble(Double::doubleValue).toArray()
            : new double[] {spec.decay()};
    decayedTraffic = new double[decays.length];
  }

  @Nullable TrackedObject find(long id) {
    return byId.get(id);
  }

  /** An object that it has not seen before is on the slowest pool. */
  TrackedObject track(long id, int blocks) {
    TrackedObject object = byId.get(id);
    if (object == null) {
      object = new TrackedObject(id, blocks, pools.home(), spec.heat().samples(), decays.length);
      byId.put(id, object);
      objects.add(object);
      map.enter(object);
    }
    return object;
  }

  TrackedObject record(long id, int blocks, double weight, double phase) {
    TrackedObject object = track(id, blocks);
    object.heat.access(phase, cooling[object.pool], weight * spec.heat().rise());
    object.lastAccess = ++accesses;
    object.total += weight;
    object.openCount += weight;
    object.openTail += phase >= spec.reward().tailFrom() ? weight : 0;
    return object;
  }

  void endPeriod() {
    traffic = 0;
    for (TrackedObject object : objects) {
      traffic += object.openCount;
    }
    mostTraffic = Math.max(mostTraffic, traffic);
    boolean quiet = traffic < spec.heat().quietShare() * mostTraffic;
    Arrays.fill(meanHeat, 0);
    Arrays.fill(population, 0);
    for (TrackedObject object : objects) {
      object.heat.endPeriod(quiet, cooling[object.pool]);
      meanHeat[object.pool] +=
          (object.heat.value() - meanHeat[object.pool]) / ++population[object.pool];
      object.count = object.openCount;
      object.tail = object.openTail;
      object.openCount = 0;
      object.openTail = 0;
      decay(object.decayed, object.count);
    }
    if (spec.forecast()) {

      forecastDemand();
    }
    decay(decayedTraffic, traffic);
    decayedPeriods = decayedPeriods * decays[decays.length - 1] + 1;
    periods++;
    map.endPeriod();
  }

  private void forecastDemand() {
    if (spec.corrects()) {
      // Every guess is tracked for a period, and is kept only if it was accessed or moved.
      forgetIf(object -> object.total == 0 && object.pool == pools.home());
    }
    for (TrackedObject object : objects) {
      object.worth = 0;
      object.runEdgeForecast = 0;
    }
    // An object that was forecast but never accessed has no history.
    forecast.endPeriod(objects.stream().filter(object -> object.total > 0).toList(), traffic);
    if (idsAreAddresses) {
      fronts.endPeriod(this, spec.horizon(), spec.corrects());
    }
  }

  private void forgetIf(Predicate<TrackedObject> unwanted) {
    for (TrackedObject object : objects) {
      if (unwanted.test(object)) {
        byId.remove(object.id);
        map.leave(object);
      }
    }
    objects.removeIf(unwanted);
  }

  private void decay(double[] counts, double added) {
    for (int rate = 0; rate < decays.length; rate++) {
      counts[rate] = counts[rate] * decays[rate] + added;
    }
  }

  /** The accesses of a period in the long run. */
  double meanTraffic() {
    return decayedTraffic[decays.length - 1] / decayedPeriods;
  }

  /**
   * An object's accesses in an average period. It uses the object's share of all traffic, so that
   * quiet nights do not lower it.
   */
  double demand(TrackedObject object, int rate) {
    return object.decayed[rate] == 0
        ? 0
        : object.decayed[rate] / decayedTraffic[rate] * meanTraffic();
  }

  /** Forgets the least recently used objects of the slowest pool until {@code most} are left. */
  void shrinkTo(int most) {
    if (objects.size() > most) {
      objects.sort(
          Comparator.<TrackedObject, Boolean>comparing(object -> object.pool == pools.home())
              .thenComparingLong(object -> -object.lastAccess));
      while (objects.size() > most && objects.get(objects.size() - 1).pool == pools.home()) {
        TrackedObject object = objects.remove(objects.size() - 1);
        byId.remove(object.id);
        map.leave(object);
      }
    }
  }

  void copyFrom(SwitchTable other) {
    objects.clear();
    byId.clear();
    for (TrackedObject object : other.objects) {
      TrackedObject copy = object.copy(spec.heat().samples());
      objects.add(copy);
      byId.put(copy.id, copy);
    }
    map.copyFrom(other.map, objects);
    System.arraycopy(other.meanHeat, 0, meanHeat, 0, meanHeat.length);
    System.arraycopy(other.decayedTraffic, 0, decayedTraffic, 0, decayedTraffic.length);
    forecast.copyFrom(other.forecast);
    fronts.copyFrom(other.fronts);
    periods = other.periods;
    accesses = other.accesses;
    traffic = other.traffic;
    decayedPeriods = other.decayedPeriods;
    mostTraffic = other.mostTraffic;
  }
}
