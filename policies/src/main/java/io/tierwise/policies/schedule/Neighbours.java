package io.tierwise.policies.schedule;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** Means of a figure over the objects at nearby addresses, for the objects of one period. */
final class Neighbours {
  /** How far a mean reaches to one side. */
  enum Radius {
    ONE(0),
    FOUR(1),
    SIXTEEN(2),
    SIXTY_FOUR(3);

    final int objects;
    private final int index;

    Radius(int index) {
      this.index = index;
      objects = 1 << (2 * index);
    }
  }

  /** In order of id. The other methods take an index into this list. */
  final List<TrackedObject> objects;

  /** For each radius and object: the first object within reach, and the one after the last. */
  private final int[][] firsts;

  private final int[][] ends;

  /** Unless ids are addresses, no object has a neighbour. */
  Neighbours(List<TrackedObject> tracked, boolean idsAreAddresses) {
    objects = new ArrayList<>(tracked);
    objects.sort(Comparator.comparingLong(object -> object.id));
    firsts = new int[Radius.values().length][objects.size()];
    ends = new int[firsts.length][objects.size()];
    for (Radius radius : Radius.values()) {
      int reach = idsAreAddresses ? radius.objects : 0;
      for (int at = 0, first = 0, end = 0; at < objects.size(); at++) {
        long id = objects.get(at).id;
        while (objects.get(first).id < id - reach) {
          first++;
        }
        while (end < objects.size() && objects.get(end).id <= id + reach) {
          end++;
        }
        firsts[radius.index][at] = first;
        ends[radius.index][at] = end;
      }
    }
  }

  /** The means of one figure. An address that has no object counts as zero. */
  final class Means {
    private final double[] sums = new double[objects.size() + 1];

    Means(ToDoubleFunction<TrackedObject> figure) {
      for (int at = 0; at < objects.size(); at++) {
        sums[at + 1] = sums[at] + figure.applyAsDouble(objects.get(at));
      }
    }

    double below(int at, Radius radius) {
      return (sums[at] - sums[firsts[radius.index][at]]) / radius.objects;
    }

    double above(int at, Radius radius) {
      return (sums[ends[radius.index][at]] - sums[at + 1]) / radius.objects;
    }

    double around(int at, Radius radius) {
      return (below(at, radius) + above(at, radius)) / 2;
    }
  }
}
