package io.tierwise.policies.schedule;

import static io.tierwise.policies.schedule.DemandForecast.LONG;
import static io.tierwise.policies.schedule.DemandForecast.MEDIUM;
import static io.tierwise.policies.schedule.DemandForecast.SHORT;

import io.tierwise.policies.core.Log2;
import io.tierwise.policies.schedule.Neighbours.Radius;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What the network of a {@link ForecastCorrection} sees of an object at the end of a period: its
 * own past, its neighbours' and the whole workload's. Nothing depends on the pools, so the same
 * weights fit any system.
 */
final class DemandFeatures {
  /** One input. {@code at} is the object's index among its {@link Neighbours}. */
  private interface Formula {
    double of(DemandFeatures period, TrackedObject object, int at);
  }

  private static final Map<String, Formula> INPUTS = inputs();
  private static final Formula[] FORMULAS = INPUTS.values().toArray(Formula[]::new);
  static final List<String> NAMES = List.copyOf(INPUTS.keySet());

  final List<TrackedObject> objects;
  private final SwitchTable table;

  /** About how many periods the longest moving average spans. */
  private final double longSpan;

  private final Neighbours.Means counts;
  private final Neighbours.Means active;
  private final Neighbours.Means becameActive;
  private final Neighbours.Means recentlyActive;
  private final Neighbours.Means everActive;
  private final Neighbours.Means longCounts;
  private final Neighbours.Means forecasts;

  /** Over all objects, as moving averages: a period's accesses, and the objects that get any. */
  private final double usualAccesses;

  private final double usualActive;

  DemandFeatures(SwitchTable table) {
    this.table = table;
    longSpan = Math.min(200, table.periods + 1);
    var neighbours = new Neighbours(table.objects, table.idsAreAddresses);
    objects = neighbours.objects;
    counts = neighbours.new Means(object -> object.count);
    active = neighbours.new Means(object -> object.count > 0 ? 1 : 0);
    becameActive = neighbours.new Means(object -> object.history().becameActive ? 1 : 0);
    recentlyActive = neighbours.new Means(object -> activeShare(object, SHORT));
    everActive = neighbours.new Means(object -> object.total > 0 ? 1 : 0);
    longCounts = neighbours.new Means(object -> object.history().counts[LONG] / longSpan);
    forecasts = neighbours.new Means(object -> object.history().forecast);
    usualAccesses = objects.stream().mapToDouble(object -> meanCount(object, MEDIUM)).sum();
    usualActive = objects.stream().mapToDouble(object -> activeShare(object, MEDIUM)).sum();
  }

  void describe(int at, float[] into) {
    TrackedObject object = objects.get(at);
    for (int input = 0; input < FORMULAS.length; input++) {
      into[input] = (float) FORMULAS[input].of(this, object, at);
    }
  }

  private static Map<String, Formula> inputs() {
    Map<String, Formula> inputs = new LinkedHashMap<>();
    addOwnPast(inputs);
    addNeighbours(inputs);
    inputs.put("workload.accessesWhenActive:rate-1", (p, o, at) -> rate(p.burstSize()) - 1);
    inputs.put(
        "workload.trafficOverUsual:rate-1",
        (p, o, at) -> rate((p.table.traffic + 1) / (p.usualAccesses + 1)) - 1);
    inputs.put("workload.activeShare:rate", (p, o, at) -> rate(p.usualActive / p.objects.size()));
    inputs.put("workload.periods:count-1", (p, o, at) -> count(Math.min(256, p.table.periods)) - 1);
    inputs.put("workload.hasAddresses", (p, o, at) -> p.table.idsAreAddresses ? 1 : 0);
    return inputs;
  }

  private static void addOwnPast(Map<String, Formula> inputs) {
    inputs.put("forecast:rate", (p, o, at) -> rate(o.history().forecast));
    inputs.put("runEdgeForecast:rate", (p, o, at) -> rate(o.runEdgeForecast));
    inputs.put("accesses.last:rate", (p, o, at) -> rate(o.count));
    inputs.put("accesses.short:rate", (p, o, at) -> rate(meanCount(o, SHORT)));
    inputs.put("accesses.medium:rate", (p, o, at) -> rate(meanCount(o, MEDIUM)));
    inputs.put("accesses.long:rate", (p, o, at) -> rate(o.history().counts[LONG] / p.longSpan));
    inputs.put("active.short", (p, o, at) -> activeShare(o, SHORT));
    inputs.put("active.medium:rate", (p, o, at) -> rate(activeShare(o, MEDIUM)));
    inputs.put("active.long:rate", (p, o, at) -> rate(o.history().presence[LONG] / p.longSpan));
    inputs.put(
        "accessesWhenActive.overUsual:rate",
        (p, o, at) -> rate(o.total / Math.max(1, o.history().activePeriods) / p.burstSize()));
    inputs.put("idlePeriods:count", (p, o, at) -> count(Math.min(256, o.history().idlePeriods)));
    inputs.put(
        "activePeriods:count", (p, o, at) -> count(Math.min(256, o.history().activePeriods)));
    inputs.put("neverAccessed", (p, o, at) -> o.total == 0 ? 1 : 0);
    inputs.put("becameActive", (p, o, at) -> o.history().becameActive ? 1 : 0);
    inputs.put("writeShare", (p, o, at) -> o.written / Math.max(1, o.total));
  }

  private static void addNeighbours(Map<String, Formula> inputs) {
    for (Radius radius : Radius.values()) {
      inputs.put(
          "below" + radius.objects + ".active:sqrt",
          (p, o, at) -> Math.sqrt(p.active.below(at, radius)));
      inputs.put(
          "above" + radius.objects + ".active:sqrt",
          (p, o, at) -> Math.sqrt(p.active.above(at, radius)));
    }
    inputs.put("around4.becameActive", (p, o, at) -> p.becameActive.around(at, Radius.FOUR));
    inputs.put("below4.active.short", (p, o, at) -> p.recentlyActive.below(at, Radius.FOUR));
    inputs.put("above4.active.short", (p, o, at) -> p.recentlyActive.above(at, Radius.FOUR));
    inputs.put("below4.everActive", (p, o, at) -> p.everActive.below(at, Radius.FOUR));
    inputs.put("above4.everActive", (p, o, at) -> p.everActive.above(at, Radius.FOUR));
    for (Radius radius : List.of(Radius.FOUR, Radius.SIXTY_FOUR)) {
      String around = "around" + radius.objects;
      inputs.put(around + ".accesses.last:rate", (p, o, at) -> rate(p.counts.around(at, radius)));
      inputs.put(
          around + ".accesses.long:rate", (p, o, at) -> rate(p.longCounts.around(at, radius)));
    }
    for (Radius radius : List.of(Radius.FOUR, Radius.SIXTEEN)) {
      inputs.put(
          "around" + radius.objects + ".forecast:rate",
          (p, o, at) -> rate(p.forecasts.around(at, radius)));
    }
  }

  /** The accesses that an object usually gets in a period in which it gets any. */
  private double burstSize() {
    return (usualAccesses + 0.05) / (usualActive + 0.05);
  }

  private static double meanCount(TrackedObject object, int scale) {
    return object.history().counts[scale] * DemandForecast.newestWeight(scale);
  }

  private static double activeShare(TrackedObject object, int scale) {
    return object.history().presence[scale] * DemandForecast.newestWeight(scale);
  }

  /** The encoding of accesses per period: log2(1 + 50 x) / 6. */
  private static float rate(double value) {
    return Log2.of((float) (1 + 50 * value)) / 6;
  }

  /** The encoding of a number of periods: log2(1 + x) / 5. */
  private static float count(long periods) {
    return Log2.of((float) (1 + periods)) / 5;
  }
}
