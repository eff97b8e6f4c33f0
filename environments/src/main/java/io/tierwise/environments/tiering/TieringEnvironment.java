package io.tierwise.environments.tiering;

import static java.util.Objects.requireNonNull;

import io.tierwise.environments.workload.Testbed;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.environments.workload.Workload;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.trace.TraceReader;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A host that a policy is trained on. It replays the training part of its workloads in turn,
 * without end, each time on empty tiers. Used by one thread at a time.
 */
public final class TieringEnvironment implements AutoCloseable {
  private final Testbed testbed;
  private final List<Workload> workloads;
  private final TraceShare training;
  private final Supplier<Policy> policies;
  private int turn;
  private @Nullable TraceReader reader;
  private @Nullable StorageHost host;
  private long left;
  private long totalNanos;
  private final StorageHost.Replies addLatency = (op, latencyNanos) -> totalNanos += latencyNanos;

  /**
   * Starts at workload number {@code first}, modulo their count.
   *
   * @param training the first part of each trace; no later request is ever read
   * @param policies makes the policy of each pass
   */
  public TieringEnvironment(
      Testbed testbed,
      List<Workload> workloads,
      TraceShare training,
      int first,
      Supplier<Policy> policies) {
    for (Workload workload : workloads) {
      if (training.of(workload) == 0) {
        throw new BadInputException(workload.trace().name() + ": has too few requests to train on");
      }
    }
    this.testbed = testbed;
    this.workloads = List.copyOf(workloads);
    this.training = training;
    this.policies = policies;
    this.turn = first;
  }

  /** Replays this many requests, and returns the total latency of the replies, in nanoseconds. */
  public long step(int requests) {
    totalNanos = 0;
    for (int done = 0; done < requests; done++) {
      if (left == 0) {
        startPass();
      }
      left--;
      TraceReader rows = requireNonNull(reader);
      // Flushes and discards go with the request that follows them.
      for (boolean more = true; more && rows.nextOperation(); more = !rows.op().isTransfer()) {
        requireNonNull(host).submit(rows, addLatency);
      }
    }
    return totalNanos;
  }

  private void startPass() {
    if (host != null) {
      host.awaitReplies();
    }
    close();
    // Let go of the last pass first, so that only one is ever in memory.
    host = null;
    Workload workload = workloads.get(Math.floorMod(turn++, workloads.size()));
    host = testbed.start(workload, policies.get(), false);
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
