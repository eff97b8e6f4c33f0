package io.tierwise.environments.tiering;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Contender;
import io.tierwise.policies.Learner;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.trace.TraceReader;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

/**
 * Replays a workload under a policy on one thread, so that a seed fixes every figure.
 *
 * @param warmup the first part of the trace, which is replayed but not measured
 */
public record Evaluation(Scenario scenario, Share warmup, Learner.Factory learners) {
  /** Runs one policy. {@code progress} is told the number of requests replayed, now and then. */
  public Result run(Workload workload, Contender contender, long seed, LongConsumer progress) {
    List<Weights> weights = contender.weights(seed);
    Agents agents = new Agents(contender.recipe(), weights, seed);
    if (!contender.learnsOnline()) {
      return replay(workload, contender, agents, seed, progress);
    }
    try (Learner learner = learners.start(contender.recipe(), weights, seed)) {
      agents.reportTo(report -> agents.load(learner.learn(report)));
      return replay(workload, contender, agents, seed, progress);
    }
  }

  private Result replay(
      Workload workload, Contender contender, Agents agents, long seed, LongConsumer progress) {
    Layout layout = scenario.layout(workload, contender.recipe().isUntiered());
    Simulator simulator =
        new Simulator(layout, scenario.timing(), contender.recipe().create(agents));
    Counters counters = simulator.engine().counters();
    Latencies latencies = new Latencies();
    long unmeasured = warmup.of(workload);
    long startNanos = 0;
    try (TraceReader reader = workload.trace().open()) {
      for (long index = 0; reader.next(); index++) {
        if (index == unmeasured) {
          counters.reset();
          startNanos = simulator.elapsedNanos();
        }
        if (index % 1024 == 0) {
          progress.accept(index);
        }
        if (reader.size() > 0) {
          long latencyNanos = simulator.serve(reader);
          if (index >= unmeasured) {
            latencies.add(latencyNanos);
          }
        }
      }
    }
    simulator.engine().check();
    if (latencies.count() == 0) {
      throw new BadInputException(workload.trace().name() + ": has no requests to measure");
    }
    long written = IntStream.range(0, layout.tiers()).mapToLong(counters::written).sum();
    return new Result(
        workload.trace().name(),
        scenario.hss().name(),
        contender.label(),
        seed,
        "simulated",
        latencies.count(),
        latencies.meanUs(),
        latencies.percentileUs(99),
        latencies.percentileUs(99.99),
        latencies.count() * 1e9 / Math.max(1, simulator.elapsedNanos() - startNanos),
        (double) counters.hits(0) / counters.accesses(),
        counters.userWrites() == 0 ? null : (double) written / counters.userWrites(),
        counters.evictions());
  }
}
