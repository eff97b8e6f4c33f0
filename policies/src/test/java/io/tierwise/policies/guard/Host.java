package io.tierwise.policies.guard;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyLookup;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;

/** A simulated host whose client reads one page at a time. */
public final class Host {
  final Policy policy;
  public final Simulator simulator;
  private long stampNanos;

  public Host(String system, int fastPages, Policy policy) {
    this.policy = policy;
    simulator =
        new Simulator(
            TierLayout.simulated(
                Hss.named(system, Path.of("")).devices(), List.of(fastPages), 4096, true),
            Caching.LAZY,
            Timing.CLOSED,
            policy);
  }

  public static Policy policy(String name) {
    return policy(PolicyLookup.resolve(name, new Fields(name), 2));
  }

  public static Policy policy(PolicyChoice choice) {
    return choice.recipe().create(new Agents(choice.recipe(), choice.weights(1), 1));
  }

  /** Pages that lie apart, each as likely as any other. */
  public static LongSupplier scattered(int pages) {
    SplittableRandom random = new SplittableRandom(pages);
    return () -> 1009L * random.nextInt(pages);
  }

  /** Returns the mean latency in nanoseconds. */
  public double read(int requests, LongSupplier page) {
    long sumNanos = 0;
    for (int request = 0; request < requests; request++) {
      sumNanos += read(page.getAsLong(), 1);
    }
    return (double) sumNanos / requests;
  }

  /** Returns the latency in nanoseconds. */
  public long read(long firstPage, int pages) {
    stampNanos += 1_000_000;
    return simulator.serve(stampNanos, false, firstPage, pages);
  }

  public GuardEstimate estimate() {
    return Guard.estimateOf(policy).orElseThrow();
  }
}
