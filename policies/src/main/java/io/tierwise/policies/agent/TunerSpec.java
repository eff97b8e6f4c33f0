package io.tierwise.policies.agent;

import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Support;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.input.Fields;
import java.util.List;
import java.util.Optional;

/**
 * A slow agent that sets the parameters of a policy's decisions, and how A3C trains it. Its network
 * follows those of the policy's C51 agents.
 *
 * @param shape one plain output for each parameter
 * @param spread the standard deviation of the noise on each output, while it explores
 * @param priorWeight how strongly training draws the outputs to zero, where they change nothing
 * @param tailWeight what the 99th percentile of latency counts for in the reward, beside 1 for the
 *     mean
 */
public record TunerSpec(
    NetworkShape shape, double learningRate, double spread, double priorWeight, double tailWeight) {

  public static final String NAME = "tune";

  /** The setting that says whether a policy has a tuner. */
  public static final String KEY = "tuner";

  /** How many requests pass between two of its decisions. */
  public static final int PERIOD_REQUESTS = 1000;

  /** Empty unless the settings turn it on. */
  public static Optional<TunerSpec> read(Fields settings, int inputs, int outputs) {
    boolean on = settings.flag(KEY, false);
    var spec =
        new TunerSpec(
            new NetworkShape(
                inputs,
                settings.integers(NAME + ".hidden", List.of(16), 1, 1024),
                outputs,
                Support.NONE),
            settings.number(NAME + ".learningRate", 0.02, 1e-9, 1),
            settings.number(NAME + ".spread", 0.7, 0.01, 4),
            settings.number(NAME + ".priorWeight", 0.004, 0, 100),
            settings.number(NAME + ".tailWeight", 0.03, 0, 100));
    return on ? Optional.of(spec) : Optional.empty();
  }

  /** Weights whose outputs are all zero, so that the parameters start as they are configured. */
  public Weights neutralWeights(long seed) {
    return new Weights(shape, DenseWeights.random(shape.dense(), 0, seed));
  }
}
