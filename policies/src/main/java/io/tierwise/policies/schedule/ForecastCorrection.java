package io.tierwise.policies.schedule;

import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseWeights;
import org.jspecify.annotations.Nullable;

/**
 * The network of {@code a3c-plus}. At the end of a period it gives each object's worth, in accesses
 * per period, as {@code (forecast + 0.02) e^output}. So with outputs of zero it decides much as
 * {@code forecast-only} does. Only {@link #load} and {@link #sampleWith} may be called while a
 * period ends.
 */
public final class ForecastCorrection {
  /** Added to every forecast, so that one of zero can be corrected too. */
  private static final double FLOOR = 0.02;

  private static final double LIMIT_OUTPUT = 8;

  private final DenseNetwork network;
  private final float[] state = new float[DemandFeatures.NAMES.size()];
  private volatile DenseWeights weights;
  private volatile @Nullable DemandSampler sampler;

  public ForecastCorrection(DenseWeights weights) {
    this.weights = weights;
    network = new DenseNetwork(weights);
  }

  /** The weights apply from the next period on. */
  void load(DenseWeights next) {
    weights = next;
  }

  /** Starts gathering examples to learn from, or with null stops. */
  public void sampleWith(@Nullable DemandSampler examples) {
    sampler = examples;
  }

  /** The worth of an object with this forecast, under this output of the network. */
  static double worth(double forecast, double output) {
    return (forecast + FLOOR) * StrictMath.exp(Math.min(LIMIT_OUTPUT, output));
  }

  /** Sets the worth of every object in the table, whose forecasts have just been made. */
  void apply(SwitchTable table) {
    network.load(weights);
    DemandSampler examples = sampler;
    if (examples != null) {
      examples.periodEnded(table);
    }
    var features = new DemandFeatures(table);
    for (int at = 0; at < features.objects.size(); at++) {
      TrackedObject object = features.objects.get(at);
      double forecast = object.history().forecast + object.runEdgeForecast;
      features.describe(at, state);
      object.worth = worth(forecast, network.apply(state)[0]);
      if (examples != null) {
        examples.offer(object.id, forecast, state, features.objects.size());
      }
    }
  }
}
