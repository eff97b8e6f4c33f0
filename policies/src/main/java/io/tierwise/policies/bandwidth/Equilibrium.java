package io.tierwise.policies.bandwidth;

import java.util.Arrays;

/**
 * The ideal pressures: those at which equation 15 gives rates that change no watermark (equation
 * 11). The clients push with a pressure of 1, and the outside has none.
 *
 * <p>They minimise the sum of the squares of the positive pressure differences, whose gradient is
 * each node's net inflow. Coordinate descent finds them for any number of routes.
 */
public final class Equilibrium {
  private static final int LIMIT_SWEEPS = 50_000;
  private static final double SETTLED = 1e-13;
  private static final double NOTHING = 1e-7;

  private final double[][] gains;
  private final double[] pressures;
  private final double[] differences;
  private boolean settled;

  public Equilibrium(FlowGraph graph) {
    gains = graph.gains();
    pressures = new double[graph.nodes().size()];
    differences = new double[gains.length];
    differences[FlowGraph.CLIENT] = 1;
    for (int sweep = 0; sweep < LIMIT_SWEEPS && !settled; sweep++) {
      settled = true;
      for (int node = 0; node < pressures.length; node++) {
        settled &= Math.abs(balance(node)) < SETTLED;
      }
    }
  }

  /** Above zero, so that a node which no data reaches in equilibrium still resists filling. */
  double pressure(int node) {
    return Math.max(NOTHING, pressures[node]);
  }

  /** A task's MB for each MB that the clients write. */
  public double rate(int task) {
    return Math.max(0, differences[task]) / differences[FlowGraph.CLIENT];
  }

  /** Refuses a system in which no steady flow of writes exists. */
  void check(FlowGraph graph) {
    if (Arrays.stream(gains[FlowGraph.CLIENT]).noneMatch(gain -> gain > 0)
        || Arrays.stream(gains[FlowGraph.CLIENT]).anyMatch(gain -> gain < 0)) {
      throw new IllegalArgumentException(
          "the first task is the clients', and must bring data from 'outside' to a node");
    }
    for (int node = 0; node < pressures.length; node++) {
      int at = node;
      String name = graph.nodes().get(node).name();
      if (Arrays.stream(gains).noneMatch(task -> task[at] < 0)) {
        throw new IllegalArgumentException("no task drains '" + name + "'");
      } else if (Arrays.stream(gains).noneMatch(task -> task[at] > 0)) {
        throw new IllegalArgumentException("no task fills '" + name + "'");
      }
    }
    for (int task = 1; task < gains.length; task++) {
      if (Arrays.stream(gains[task]).noneMatch(gain -> gain < 0)) {
        throw new IllegalArgumentException(
            "the task '" + graph.tasks().get(task).name() + "' drains no node");
      }
    }
    if (!settled
        || differences[FlowGraph.CLIENT] < NOTHING
        || Arrays.stream(pressures).anyMatch(pressure -> pressure < -NOTHING)) {
      throw new IllegalArgumentException(
          "no pressures keep every watermark steady while clients write; check the edges' shares");
    }
  }

  private double balance(int node) {
    double inflow = 0;
    double stiffness = 0;
    for (int task = 0; task < gains.length; task++) {
      inflow += gains[task][node] * Math.max(0, differences[task]);
      stiffness += gains[task][node] * gains[task][node];
    }
    double change = stiffness == 0 ? 0 : inflow / stiffness;
    pressures[node] += change;
    for (int task = 0; task < gains.length; task++) {
      differences[task] -= gains[task][node] * change;
    }
    return change;
  }
}
