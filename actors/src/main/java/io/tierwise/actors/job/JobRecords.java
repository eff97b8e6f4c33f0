package io.tierwise.actors.job;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A job's durable records, which outlive one attempt at it. A call waits while the store is
 * unreachable, and throws {@link java.util.concurrent.CancellationException} once the attempt is
 * over. Called from any thread.
 */
public interface JobRecords {

  /** Puts the job's files into this node's trace store. */
  default void fetchFiles() throws IOException {}

  default Optional<Checkpoint> latest() {
    return Optional.empty();
  }

  /** The checkpoint with the best score, if any was scored. */
  default Optional<Checkpoint> best() {
    return Optional.empty();
  }

  /** Returns once the checkpoint is on stable storage as the latest. */
  default void save(Checkpoint checkpoint) {}

  /** Stores the unit of the learning curve, and the baselines' scores. */
  default void scale(String unit, Map<String, Double> baselines) {}

  /** The unit of the learning curve, as an earlier attempt stored it; empty if none has. */
  default String unit() {
    return "";
  }

  /**
   * Adds a point to the learning curve, and keeps the checkpoint if none has scored better.
   *
   * @param bestRule in a live job, the latency that its guards estimate for the best rule
   */
  default void score(Checkpoint checkpoint, double score, @Nullable Double bestRule) {}

  /** The identities of the job's volumes, by name, as far as they are known. It does not wait. */
  default Map<String, String> volumeIds() {
    return Map.of();
  }

  /** The runs of an experiment whose outcomes are stored. */
  default List<Integer> endedRuns() {
    return List.of();
  }

  /**
   * Returns once an outcome is on stable storage. Its {@code place} counts from 1, in the order in
   * which runs end.
   */
  default void endRun(int place, int run, String node, String outcome) {}
}
