package io.tierwise.policies.agent;

import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import java.util.List;
import java.util.function.Supplier;

/** The setting {@code start} of a policy that ships with weights: what its training begins with. */
public enum InitialWeights {
  NOTHING,
  PRETRAINED;

  public static final String KEY = "start";

  public static InitialWeights of(Fields settings) {
    return new Value("", KEY, settings.text(KEY, "nothing")).asChoice(InitialWeights.class);
  }

  /** Refuses {@link #PRETRAINED} if the shipped weights do not fit these networks. */
  public static InitialWeights read(
      Fields settings, List<NetworkShape> networks, Supplier<List<Weights>> shipped) {
    InitialWeights start = of(settings);
    if (start == PRETRAINED
        && !networks.equals(
            shipped.get().stream().limit(networks.size()).map(Weights::shape).toList())) {
      throw new IllegalArgumentException(
          "the shipped weights need the networks' default sizes; leave the sizes out, or train from"
              + " nothing with start=nothing and without 'from'");
    }
    return start;
  }
}
