package io.tierwise.environments.tiering;

import static java.util.Objects.requireNonNull;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.trace.TraceReader;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A modelled host that a policy is trained on. It replays the training part of its workloads in
 * turn, without end, each time on empty tiers. Used by one thread at a time.
 */
public final class TieringEnvironment implements AutoCloseable {
  private final Scenario scenario;
  private final List<Workload> workloads;
  private final Share training;
  private final Supplier<Policy> policies;
  private int turn;
  private @Nullable TraceReader reader;
  private @Nullable Simulator simulator;
  private long left;

  /**
   * Starts at workload number {@code first}, modulo their count.
   *
   * @param training the first part of each trace; no later request is ever read
   * @param policies makes the policy of each pass
   */
  public TieringEnvironment(
      Scenario scenario,
      List<Workload> workloads,
      Share training,
      int first,
      Supplier<Policy> policies) {
    for (Workload workload : workloads) {
      if (training.of(workload) == 0) {
        throw new BadInputException(workload.trace().name() + ": has too few requests to train on");
      }
    }
    this.scenario = scenario;
    this.workloads = List.copyOf(workloads);
    this.training = training;
    this.policies = policies;
    this.turn = first;
  }

  /** Replays this many rows and returns their total simulated latency in nanoseconds. */
  public long step(int requests) {
    long totalNanos = 0;
    for (int done = 0; done < requests; done++) {
      if (left == 0) {
        startPass();
      }
      left--;
      TraceReader rows = requireNonNull(reader);
      if (rows.next() && rows.size() > 0) {
        totalNanos += requireNonNull(simulator).serve(rows);
      }
    }
    return totalNanos;
  }

  private void startPass() {
    close();
    Workload workload = workloads.get(Math.floorMod(turn++, workloads.size()));
    simulator = new Simulator(scenario.layout(workload, false), scenario.timing(), policies.get());
    reader = workload.trace().open();
    left = training.of(workload);
  }

  @Override
  public void close() {
    if (reader != null) {
      reader.close();
    }
  }
}
