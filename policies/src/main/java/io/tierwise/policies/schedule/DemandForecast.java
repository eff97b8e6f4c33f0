package io.tierwise.policies.schedule;

import java.util.List;

/**
 * Forecasts each object's accesses per period from its past ones, in two steps.
 *
 * <ol>
 *   <li>A {@link NonNegativeRegression}, fitted over all objects as the periods pass, combines
 *       moving averages of the object's accesses at four time scales. Which scale predicts best
 *       depends on the workload.
 *   <li>The result is multiplied by (actual + 5) / (forecast + 5), from the recent accesses to
 *       objects of the same class. This corrects what is not linear, such as objects that are used
 *       once, or that return after a rest.
 * </ol>
 */
final class DemandForecast {
  /** The factor by which each moving average decays in a period. */
  private static final double[] DECAYS = {0, 0.7, 0.93, 0.995};

  static final int TIME_SCALES = DECAYS.length;
  static final int SHORT = TIME_SCALES - 3;
  static final int MEDIUM = TIME_SCALES - 2;
  static final int LONG = TIME_SCALES - 1;

  /**
   * For each time scale, the accesses and the periods with any access; then the accesses at the
   * same hours of earlier days, and a constant.
   */
  static final int INPUTS = 2 * TIME_SCALES + 2;

  static final int DAY = 24;
  private static final double DAY_DECAY = 0.85;

  /**
   * The forecast is a weighted mean of future periods, in which period n from now has the weight
   * 0.8^(n-1).
   */
  private static final double DISCOUNT = 0.8;

  /** For how many periods a forecast is compared with the actual accesses. */
  static final int LAGS = 8;

  /**
   * An object's class is three logarithmic bins: its idle periods, its accesses per active period,
   * and its number of active periods.
   */
  private static final int BINS = 8;

  private static final double CLASS_DECAY = 0.99;

  /** A class needs about this many accesses before its correction counts. */
  private static final double PRIOR_ACCESSES = 5;

  /**
   * The medium and the long average each get at least this weight. They rank the objects that the
   * regression gives the same forecast.
   */
  private static final double LEAST_SHARE = 0.05;

  private final NonNegativeRegression regression =
      new NonNegativeRegression(INPUTS, LONG, DISCOUNT);
  private final double[] spans = new double[TIME_SCALES];
  private final double[] traffics = new double[TIME_SCALES];
  private final double[] trafficByHour = new double[DAY];
  private final double[] actualByClass = new double[BINS * BINS * BINS];
  private final double[] expectedByClass = new double[actualByClass.length];
  private long periods;

  /** Takes each object's count of the period that has ended, and sets its worth to the forecast. */
  void endPeriod(List<TrackedObject> objects, double traffic) {
    int hour = (int) (periods++ % DAY);
    for (int scale = 0; scale < TIME_SCALES; scale++) {
      spans[scale] = spans[scale] * DECAYS[scale] + 1;
      traffics[scale] = traffics[scale] * DECAYS[scale] + traffic;
    }
    trafficByHour[hour] = trafficByHour[hour] * DAY_DECAY + traffic;
    for (int each = 0; each < actualByClass.length; each++) {
      actualByClass[each] *= CLASS_DECAY;
      expectedByClass[each] *= CLASS_DECAY;
    }
    double usual = Math.max(1e-9, traffics[LONG] / spans[LONG]);
    double[] hours = comingHours(hour, usual);
    float[] inputs = new float[INPUTS];
    regression.begin(traffic / usual);
    for (TrackedObject object : objects) {
      AccessHistory history = object.history();
      recordOutcomes(history, object.count, traffic / usual);
      remember(history, object.count, hour);
      describe(history, usual, hours, inputs);
      // Busy objects would dominate the squared error, so each is weighted by level^-1.5.
      double level = 0.3 + (inputs[MEDIUM - 1] + inputs[MEDIUM] + inputs[LONG]) / 3;
      regression.add(object.count, inputs, 1 / (level * Math.sqrt(level)), history.trace);
    }
    regression.fit();
    for (TrackedObject object : objects) {
      describe(object.history(), usual, hours, inputs);
      object.worth =
          corrected(
              object.history(),
              (1 - 2 * LEAST_SHARE) * regression.predict(inputs)
                  + LEAST_SHARE * (inputs[MEDIUM] + inputs[LONG]));
      object.history().forecast = object.worth;
    }
  }

  /** Weights for an object's counts by hour, which give its rate in the hours that come next. */
  private double[] comingHours(int hour, double usual) {
    double[] hours = new double[DAY];
    double load = 0;
    double weight = 1;
    for (int ahead = 1; ahead <= DAY; ahead++) {
      hours[(hour + ahead) % DAY] = weight;
      load += weight * trafficByHour[(hour + ahead) % DAY] / usual;
      weight *= DISCOUNT;
    }
    for (int each = 0; each < DAY; each++) {
      hours[each] /= Math.max(1e-9, load);
    }
    return hours;
  }

  private void recordOutcomes(AccessHistory history, double count, double load) {
    double weight = 1 - DISCOUNT;
    for (int lag = 1; lag <= LAGS; lag++) {
      int at = Math.floorMod(periods - lag, LAGS);
      if (history.forecasts[at] > 0) {
        actualByClass[history.classes[at]] += weight * count;
        expectedByClass[history.classes[at]] += weight * history.forecasts[at] * load;
      }
      weight *= DISCOUNT;
    }
  }

  private static void remember(AccessHistory history, double count, int hour) {
    for (int scale = 0; scale < TIME_SCALES; scale++) {
      history.counts[scale] = (float) (history.counts[scale] * DECAYS[scale] + count);
      history.presence[scale] =
          (float) (history.presence[scale] * DECAYS[scale] + Math.min(1, count));
    }
    history.byHour[hour] = (float) (history.byHour[hour] * DAY_DECAY + count);
    history.becameActive = count > 0 && (history.activePeriods == 0 || history.idlePeriods > 0);
    history.lastForecast = history.forecast;
    history.activePeriods += count > 0 ? 1 : 0;
    history.idlePeriods = count > 0 ? 0 : history.idlePeriods + 1;
  }

  private void describe(AccessHistory history, double usual, double[] hours, float[] inputs) {
    for (int scale = 0; scale < TIME_SCALES; scale++) {
      // Half in traffic and half in time, so that a quiet night cools nothing much.
      double span = (traffics[scale] / usual + spans[scale]) / 2;
      inputs[scale] = (float) (history.counts[scale] / span);
      inputs[TIME_SCALES + scale] = (float) (history.presence[scale] / span);
    }
    double daily = 0;
    for (int hour = 0; hour < DAY; hour++) {
      daily += hours[hour] * history.byHour[hour];
    }
    inputs[INPUTS - 2] = periods < DAY ? inputs[LONG] : (float) daily;
    inputs[INPUTS - 1] = (float) (1 / spans[LONG]);
  }

  private double corrected(AccessHistory history, double forecast) {
    int active = Math.max(1, history.activePeriods);
    int rest = bin(2.0 * history.idlePeriods, 2, BINS);
    int size = bin(history.counts[LONG] / active, 3, BINS);
    int each = (rest * BINS + size) * BINS + bin(active, 2, BINS - 2);
    history.classes[(int) (periods % LAGS)] = (short) each;
    history.forecasts[(int) (periods % LAGS)] = (float) forecast;
    return forecast
        * (actualByClass[each] + PRIOR_ACCESSES)
        / (expectedByClass[each] + PRIOR_ACCESSES);
  }

  /** The weight of the newest period in a moving average that has run for long. */
  static double newestWeight(int scale) {
    return 1 - DECAYS[scale];
  }

  /** floor(log(value) / log(base)), limited to the range from 0 to bins - 1. */
  static int bin(double value, int base, int bins) {
    int bin = 0;
    for (int edge = base; edge <= value && bin < bins - 1; edge *= base) {
      bin++;
    }
    return bin;
  }

  void copyFrom(DemandForecast other) {
    regression.copyFrom(other.regression);
    System.arraycopy(other.spans, 0, spans, 0, TIME_SCALES);
    System.arraycopy(other.traffics, 0, traffics, 0, TIME_SCALES);
    System.arraycopy(other.trafficByHour, 0, trafficByHour, 0, DAY);
    System.arraycopy(other.actualByClass, 0, actualByClass, 0, actualByClass.length);
    System.arraycopy(other.expectedByClass, 0, expectedByClass, 0, actualByClass.length);
    periods = other.periods;
  }
}
