package io.tierwise.environments.bandwidth;

/**
 * The time that requests spend in the clients' queue. A closed loop issues nothing during a stall
 * and so hides it; here one request arrives in every step, whatever the system is doing, and waits
 * until all that is queued has been served.
 */
final class ClientQueue {
  /** Spreads the arrivals evenly over the moments of a step. */
  private static final double GOLDEN = 0.6180339887498949;

  private ClientQueue() {}

  /** Each step's wait, in steps. One that outlasts the run goes on at the run's mean rate. */
  static double[] waits(double[] servedMB, double[] queuedMB) {
    int steps = servedMB.length;
    double[] before = new double[steps + 1];
    for (int step = 0; step < steps; step++) {
      before[step + 1] = before[step] + servedMB[step];
    }
    double[] waits = new double[steps];
    for (int step = 0; step < steps; step++) {
      double offset = step * GOLDEN - Math.floor(step * GOLDEN);
      double goal = before[step] + offset * servedMB[step] + queuedMB[step];
      int last = step;
      while (last < steps && before[last + 1] < goal) {
        last++;
      }
      double rate = last < steps ? servedMB[last] : before[steps] / steps;
      double end = last + (rate > 0 ? (goal - before[last]) / rate : 0);
      waits[step] = end - step - offset;
    }
    return waits;
  }
}
