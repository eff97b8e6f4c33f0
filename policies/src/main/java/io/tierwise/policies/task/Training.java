package io.tierwise.policies.task;

import io.tierwise.policies.net.DenseWeights;
import java.util.List;

/**
 * Learns a task on the caller's thread, so that a seed fixes the result. It keeps the acting side
 * from loading ND4J until something learns. The result acts through {@link DenseNetwork#best}.
 */
public interface Training {
  DenseWeights train(Algorithm algorithm, TaskSpec spec, Task task, long steps, long seed);

  /** A3C with a worker for each source. They take turns, and {@code steps} counts them all. */
  DenseWeights a3c(TaskSpec spec, List<RolloutSource> sources, long steps, long seed);
}
