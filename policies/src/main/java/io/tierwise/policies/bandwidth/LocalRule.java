package io.tierwise.policies.bandwidth;

/**
 * A baseline: each task runs at a multiple of its steady rate, which a rule takes from the
 * watermarks of the task's own nodes.
 */
abstract class LocalRule implements Controller {
  static final Knob CLIENT_GAIN = Knob.shared("clientGain", 1, 0.5, 4, true);
  static final Knob BACKGROUND_GAIN = Knob.shared("backgroundGain", 1.1, 0.25, 16, true);

  /** As {@link FlowGraph#gains}. */
  final double[][] gains;

  private final Allocator allocator;
  private final double clientGain;
  private final double backgroundGain;

  LocalRule(ControllerSpec spec) {
    gains = spec.graph().gains();
    allocator = new Allocator(spec, new Equilibrium(spec.graph()));
    clientGain = spec.of(CLIENT_GAIN);
    backgroundGain = spec.of(BACKGROUND_GAIN);
  }

  /** Called once a step for each task. */
  abstract double multiple(int task, double[] watermarks);

  @Override
  public final void decide(Readings readings, double[] rates) {
    allocator.observe(readings);
    allocator.steady(rates);
    for (int task = 0; task < rates.length; task++) {
      double gain = task == FlowGraph.CLIENT ? clientGain : backgroundGain;
      rates[task] *= gain * multiple(task, readings.watermarks);
    }
    allocator.trim(readings.watermarks, rates);
    allocator.smooth(rates);
  }

  /** How far the fullest node that a task fills, or else drains, is above its level; -1 if none. */
  final double excess(int task, boolean filled, double[] watermarks, double[] levels) {
    double excess = -1;
    for (int node = 0; node < levels.length; node++) {
      if (filled ? gains[task][node] > 0 : gains[task][node] < 0) {
        excess = Math.max(excess, watermarks[node] - levels[node]);
      }
    }
    return excess;
  }
}
