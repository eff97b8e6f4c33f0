package io.tierwise.policies.foresight;

import io.tierwise.storage.input.Fields;
import java.util.Arrays;
import java.util.List;

/** The value that each {@link Parameter} has now, on one host. For one thread at a time. */
@SuppressWarnings("EnumOrdinal") // The constants are in the order of the tuner's outputs.
final class Parameters {
  static final List<Parameter> ALL = List.of(Parameter.values());

  /** As the policy's settings give them. */
  private final float[] configured;

  private final float[] current;

  private Parameters(float[] configured) {
    this.configured = configured;
    current = configured.clone();
  }

  static Parameters read(Fields settings) {
    float[] values = new float[ALL.size()];
    for (Parameter each : ALL) {
      values[each.ordinal()] = (float) settings.number(each.key, each.initial, each.min, each.max);
    }
    return new Parameters(values);
  }

  /** The configured values, for another host. */
  Parameters fresh() {
    return new Parameters(configured);
  }

  boolean isConfiguredLike(Parameters other) {
    return Arrays.equals(configured, other.configured);
  }

  float get(Parameter parameter) {
    return current[parameter.ordinal()];
  }

  /** Sets each to its configured value times {@code exp(logFactor)}, within its range. */
  void scale(float[] logFactors) {
    for (Parameter each : ALL) {
      double value = configured[each.ordinal()] * StrictMath.exp(logFactors[each.ordinal()]);
      current[each.ordinal()] = (float) Math.max(each.min, Math.min(each.max, value));
    }
  }
}
