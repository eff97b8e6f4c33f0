package io.tierwise.policies.auto;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Contender;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;

/** A simulated host whose client reads one page at a time. */
final class Host {
  final Policy policy;
  final Simulator simulator;
  private long stampNanos;

  Host(String system, int fastPages, Policy policy) {
    this.policy = policy;
    simulator =
        new Simulator(
            Layout.simulated(
                Hss.named(system, Path.of("")).devices(), List.of(fastPages), 4096, true),
            Timing.CLOSED,
            policy);
  }

  static Policy policy(String name) {
    return policy(Contender.of(name, new Fields(name), 2));
  }

  static Policy policy(Contender contender) {
    return contender.recipe().create(new Agents(contender.recipe(), contender.weights(1), 1));
  }

  /** Pages that lie apart, each as likely as any other. */
  static LongSupplier scattered(int pages) {
    SplittableRandom random = new SplittableRandom(pages);
    return () -> 1009L * random.nextInt(pages);
  }

  /** Returns the mean latency in nanoseconds. */
  double read(int requests, LongSupplier page) {
    long sumNanos = 0;
    for (int request = 0; request < requests; request++) {
      stampNanos += 1_000_000;
      sumNanos += simulator.serve(stampNanos, false, page.getAsLong(), 1);
    }
    return (double) sumNanos / requests;
  }

  Estimate estimate() {
    return Guard.estimateOf(policy).orElseThrow();
  }
}
