package io.tierwise.learners.fit;

import io.tierwise.policies.model.Examples;
import io.tierwise.policies.model.Fitters;
import io.tierwise.policies.model.Hyperplane;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.ml.clustering.CentroidCluster;
import org.apache.commons.math3.ml.clustering.DoublePoint;
import org.apache.commons.math3.ml.clustering.KMeansPlusPlusClusterer;
import org.apache.commons.math3.ml.distance.EuclideanDistance;
import org.apache.commons.math3.random.MersenneTwister;

/**
 * Labels rows by k-means with two clusters, and fits a soft-margin linear SVM to the labels by
 * coordinate descent on its dual (Hsieh et al., 2008). The bias is the weight of a constant input.
 */
final class ClusterSvm implements Fitters.Fitter {
  private static final int LIMIT_ITERATIONS = 50;
  private static final int PASSES = 200;
  private static final double COST = 10;

  private final Hyperplane model;
  private final KMeansPlusPlusClusterer<DoublePoint> kMeans;

  ClusterSvm(Hyperplane model, long seed) {
    this.model = model;
    kMeans =
        new KMeansPlusPlusClusterer<>(
            2, LIMIT_ITERATIONS, new EuclideanDistance(), new MersenneTwister(seed));
  }

  @Override
  public void fit(Examples examples) {
    List<DoublePoint> points = new ArrayList<>();
    for (int index = 0; index < examples.size(); index++) {
      float[] row = examples.row(index);
      double[] values = new double[row.length];
      Arrays.setAll(values, input -> row[input]);
      points.add(new DoublePoint(values));
    }
    if (points.stream().allMatch(point -> point.equals(points.get(0)))) {
      return;
    }
    List<CentroidCluster<DoublePoint>> clusters = kMeans.cluster(points);
    int upper = height(clusters.get(0)) > height(clusters.get(1)) ? 0 : 1;
    List<double[]> signed = new ArrayList<>();
    for (int cluster = 0; cluster < 2; cluster++) {
      int sign = cluster == upper ? 1 : -1;
      clusters.get(cluster).getPoints().stream()
          .distinct()
          .forEach(point -> signed.add(signed(point.getPoint(), sign)));
    }
    separate(signed);
  }

  /** Each row comes with its constant input, and multiplied by its label. */
  private void separate(List<double[]> rows) {
    double[] weights = model.parameters();
    Arrays.fill(weights, 0);
    double[] multipliers = new double[rows.size()];
    for (int pass = 0; pass < PASSES; pass++) {
      for (int index = 0; index < multipliers.length; index++) {
        double[] row = rows.get(index);
        double unbounded = multipliers[index] + (1 - dot(weights, row)) / dot(row, row);
        double next = Math.max(0, Math.min(COST, unbounded));
        for (int at = 0; at < row.length; at++) {
          weights[at] += (next - multipliers[index]) * row[at];
        }
        multipliers[index] = next;
      }
    }
  }

  private static double[] signed(double[] point, int sign) {
    double[] row = new double[point.length + 1];
    Arrays.setAll(row, at -> sign * (at < point.length ? point[at] : 1));
    return row;
  }

  private static double height(CentroidCluster<DoublePoint> cluster) {
    return Arrays.stream(cluster.getCenter().getPoint()).sum();
  }

  private static double dot(double[] left, double[] right) {
    double sum = 0;
    for (int at = 0; at < left.length; at++) {
      sum += left[at] * right[at];
    }
    return sum;
  }
}
