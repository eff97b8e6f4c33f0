package io.tierwise.environments.schedule;

import io.tierwise.storage.trace.Reading;
import io.tierwise.storage.trace.Trace;
import java.util.Arrays;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Synthetic accesses of the size of the paper's Table 2. Traffic has a trough at night and a peak
 * in the evening. Popularity is Zipf, drifts over days, and favours an hour of the day that differs
 * by object.
 */
final class DayAndNight {
  private static final int ACCESSES = 239_959;
  private static final int FIRST_HOUR = 3;
  private static final double ZIPF = 0.8;
  private static final double DRIFT_SPREAD = 0.6;
  private static final double DRIFT_KEPT_HOURLY = Math.exp(-1.0 / 48);
  private static final double DAILY_SWING = 0.3;

  private DayAndNight() {}

  static Trace generate(int objects, long seed) {
    Random random = new Random(new SplittableRandom(seed).nextLong());
    int[] blocks = random.ints(objects, 1, ObjectTrace.MOST_BLOCKS + 1).toArray();
    double[] bestHour = random.doubles(objects, 0, 24).toArray();
    double[] drift = new double[objects];
    Arrays.setAll(drift, object -> random.nextGaussian());
    double allTraffic =
        IntStream.range(0, Accesses.PAPER_PERIODS).mapToDouble(DayAndNight::traffic).sum();
    long[] events = new long[ACCESSES];
    double[] cumulative = new double[objects];
    double trafficSoFar = 0;
    int made = 0;
    for (int hour = 0; hour < Accesses.PAPER_PERIODS; hour++) {
      double sum = 0;
      for (int object = 0; object < objects; object++) {
        drift[object] =
            DRIFT_KEPT_HOURLY * drift[object]
                + Math.sqrt(1 - DRIFT_KEPT_HOURLY * DRIFT_KEPT_HOURLY) * random.nextGaussian();
        sum +=
            Math.pow(object + 1, -ZIPF)
                * Math.exp(
                    DRIFT_SPREAD * drift[object] + DAILY_SWING * wave(hour, bestHour[object], 24));
        cumulative[object] = sum;
      }
      trafficSoFar += traffic(hour);
      for (long due = Math.round(ACCESSES * trafficSoFar / allTraffic); made < due; made++) {
        int found = Arrays.binarySearch(cumulative, random.nextDouble() * sum);
        events[made] =
            ObjectTrace.event(hour * 3600L + random.nextInt(3600), found < 0 ? -found - 1 : found);
      }
    }
    return new ObjectTrace("day-and-night", Reading.whole("", true), events, blocks);
  }

  private static double traffic(int hour) {
    return Math.exp(wave(hour, 16.5, 24) + 0.6 * wave(hour, 22, 12));
  }

  private static double wave(int hour, double peakHour, double lengthHours) {
    return Math.cos(2 * Math.PI * (FIRST_HOUR + hour - peakHour) / lengthHours);
  }
}
