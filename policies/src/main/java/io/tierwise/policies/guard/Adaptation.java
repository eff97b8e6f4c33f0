package io.tierwise.policies.guard;

import io.tierwise.storage.input.Fields;

/**
 * How a policy's C51 agents go on learning on a host.
 *
 * @param pull the share of their distance from the trained weights that they lose in each step.
 *     What the host's traffic does not keep teaching thus gives way to what training taught
 */
public record Adaptation(float learningRate, float pull) {
  public static Adaptation read(Fields settings) {
    return new Adaptation(
        (float) settings.number("adapt.learningRate", 0.002, 0, 1),
        (float) settings.number("adapt.pull", 0.0003, 0, 1));
  }
}
