package io.tierwise.policies.bandwidth;

/** Decides how fast each task of a {@link FlowGraph} may go. One thread calls it, once a step. */
public interface Controller {
  /** Writes each task's bandwidth in MB/s to {@code rates}. It allocates nothing. */
  void decide(Readings readings, double[] rates);
}
