package io.tierwise.learners;

import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.SampleLimiter;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Trains the agents of one policy with C51: reports go in, versioned weights come out. On one
 * machine, the same seed and the same calls give the same weights, bit for bit.
 *
 * <p>One thread at a time, though not always the same one. Trainers are independent of each other.
 * The first in a JVM loads ND4J, which takes a few seconds.
 */
public final class Trainer implements AutoCloseable {
  private final SampleLimiter limiter;
  private final NativeArena arena;
  private final List<AgentLearner> learners = new ArrayList<>();
  private List<Weights> weights;
  private long version;
  private boolean closed;
  private @Nullable DivergedException divergence;

  /**
   * Starts at version 0.
   *
   * @param initial each agent's weights, in the order of {@code agents}
   * @param requestsPerRound reported requests that pay for one training round
   */
  public Trainer(List<AgentSpec> agents, List<Weights> initial, int requestsPerRound, long seed) {
    if (agents.isEmpty() || agents.size() != initial.size()) {
      throw new IllegalArgumentException(
          "training needs at least one agent and weights for each, not %d agents and %d weights"
              .formatted(agents.size(), initial.size()));
    }
    limiter = new SampleLimiter(requestsPerRound);
    weights = List.copyOf(initial);
    arena = new NativeArena();
    var seeds = new SplittableRandom(seed);
    try {
      for (int i = 0; i < agents.size(); i++) {
        learners.add(new AgentLearner(arena, agents.get(i), initial.get(i), seeds.nextLong()));
      }
    } catch (RuntimeException e) {
      arena.close();
      throw e;
    }
  }

  /**
   * Copies a report's experiences to the replay buffers, even if {@link #mayAccept()} is false.
   *
   * @throws IllegalArgumentException if any part does not fit the agents; then nothing is stored
   */
  public void accept(ExperienceReport report) {
    requireOpen();
    List<ExperienceBatch> batches = report.agents();
    if (batches.size() != learners.size()) {
      throw new IllegalArgumentException(
          "the report is for " + batches.size() + " agents, not " + learners.size());
    }
    for (int i = 0; i < batches.size(); i++) {
      learners.get(i).check(batches.get(i));
    }
    for (int i = 0; i < batches.size(); i++) {
      learners.get(i).store(batches.get(i));
    }
    limiter.inserted(report.requests());
  }

  /** False while training is so far behind that reports should wait. */
  public boolean mayAccept() {
    return limiter.mayInsert();
  }

  /** True when enough requests have been reported to pay for another round. */
  public boolean mayTrain() {
    return limiter.mayTrain();
  }

  /**
   * Runs {@code batchesPerRound} updates for each agent that has any experience, even if {@link
   * #mayTrain()} is false.
   *
   * @throws DivergedException if a loss or weight is not finite, in this round or an earlier one;
   *     {@link #weights()} and {@link #version()} stay as they were before it
   */
  public void trainRound() {
    requireOpen();
    if (divergence != null) {
      throw divergence;
    }
    try {
      weights = learners.stream().map(AgentLearner::trainRound).toList();
    } catch (DivergedException e) {
      divergence = e;
      throw e;
    }
    limiter.trained();
    version++;
  }

  /** Each agent's weights after the last whole round. Still there after {@link #close()}. */
  public List<Weights> weights() {
    return weights;
  }

  /** The number of rounds done. */
  public long version() {
    return version;
  }

  /** The number of gradient steps of all agents together. */
  public long updates() {
    return learners.stream().mapToLong(AgentLearner::updates).sum();
  }

  /** An agent's mean loss over its last round, or NaN before its first. */
  public double loss(int agent) {
    return learners.get(agent).loss();
  }

  /** Frees the native memory. It must not overlap another call. */
  @Override
  public void close() {
    closed = true;
    arena.close();
  }

  private void requireOpen() {
    if (closed) {
      throw new IllegalStateException("the trainer is closed");
    }
  }
}
