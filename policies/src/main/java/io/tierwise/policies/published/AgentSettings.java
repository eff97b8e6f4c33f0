package io.tierwise.policies.published;

import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Support;
import io.tierwise.storage.input.Fields;
import java.util.List;

/** One published agent's settings: how it is trained, and how often it explores. */
record AgentSettings(AgentSpec spec, double exploration) {
  /** The values that differ between the papers' agents. */
  record Defaults(
      String name,
      List<Integer> hidden,
      double discount,
      double learningRate,
      int batchSize,
      int batchesPerRound,
      double minReturn) {}

  /**
   * Reads the keys under the agent's name. Rewards are at most about 1, which bounds the return.
   */
  static AgentSettings read(Fields settings, Defaults defaults, int features, int tiers) {
    String key = defaults.name() + ".";
    double discount = settings.number(key + "discount", defaults.discount(), 0, 1);
    double largestReturn = Math.round(100 / Math.max(0.01, 1 - discount)) / 100.0;
    Support support =
        new Support(
            settings.integer(key + "atoms", 51, 2, 1001),
            (float) settings.number(key + "minReturn", defaults.minReturn(), -1e6, 1e6),
            (float) settings.number(key + "maxReturn", largestReturn, -1e6, 1e6));
    List<Integer> hidden = settings.integers(key + "hidden", defaults.hidden(), 1, 1024);
    int batchesPerRound =
        settings.integer(key + "batchesPerRound", defaults.batchesPerRound(), 1, 10_000);
    return new AgentSettings(
        new AgentSpec(
            defaults.name(),
            new NetworkShape(features, hidden, tiers, support),
            discount,
            settings.number(key + "learningRate", defaults.learningRate(), 1e-9, 1),
            settings.integer(key + "batchSize", defaults.batchSize(), 1, 16_384),
            batchesPerRound,
            settings.integer(key + "bufferSize", 1000, 1, 1_000_000),
            settings.integer(key + "targetSyncUpdates", batchesPerRound, 1, 1_000_000)),
        settings.number(key + "exploration", 0.001, 0, 1));
  }

  static int requestsPerRound(Fields settings) {
    return settings.integer("requestsPerRound", 1000, 10, 1_000_000);
  }
}
