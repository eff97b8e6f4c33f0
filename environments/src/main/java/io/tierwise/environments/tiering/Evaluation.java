package io.tierwise.environments.tiering;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Contender;
import io.tierwise.policies.Learner;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.sim.Host;
import io.tierwise.storage.trace.TraceReader;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * Replays a workload under a policy. On modelled devices one thread does it all, so that a seed
 * fixes every figure.
 *
 * @param warmup the first part of the trace, which is replayed but not measured
 */
public record Evaluation(Testbed testbed, Share warmup, Learner.Factory learners) {
  /** Runs one policy. {@code progress} is told the number of requests replayed, now and then. */
  public Result run(Workload workload, Contender contender, long seed, LongConsumer progress) {
    List<Weights> weights = contender.weights(seed);
    Agents agents = new Agents(contender.recipe(), weights, seed);
    if (!contender.learnsOnline()) {
      return replay(workload, contender, agents, seed, progress);
    }
    try (Learner learner = learners.start(contender.recipe(), weights, seed)) {
      agents.fitWith(learner.fitters());
      if (testbed.isReal()) {
        SideLearning learning = new SideLearning(agents, learner);
        try (learning) {
          return replay(workload, contender, agents, seed, progress);
        }
      }
      agents.reportTo(report -> agents.load(learner.learn(report)));
      return replay(workload, contender, agents, seed, progress);
    }
  }

  private Result replay(
      Workload workload, Contender contender, Agents agents, long seed, LongConsumer progress) {
    Recipe recipe = contender.recipe();
    Host host = testbed.start(workload, recipe.create(agents), recipe.isUntiered());
    Latencies latencies = new Latencies();
    long unmeasured = warmup.of(workload);
    long startNanos = 0;
    try (TraceReader reader = workload.trace().open()) {
      for (long index = 0; reader.next(); index++) {
        if (index == unmeasured) {
          host.takeCounters();
          startNanos = host.elapsedNanos();
        }
        if (index % 1024 == 0) {
          progress.accept(index);
        }
        if (reader.size() > 0) {
          long latencyNanos = host.serve(reader);
          if (index >= unmeasured) {
            latencies.add(latencyNanos);
          }
        }
      }
    }
    Counters counters = host.takeCounters();
    host.close();
    if (latencies.count() == 0) {
      throw new BadInputException(workload.trace().name() + ": has no requests to measure");
    }
    return new Result(
        workload.trace().name(),
        testbed.name(),
        contender.label(),
        seed,
        testbed.isReal() ? "real" : "simulated",
        latencies.count(),
        latencies.meanUs(),
        latencies.percentileUs(99),
        latencies.percentileUs(99.99),
        latencies.count() * 1e9 / Math.max(1, host.elapsedNanos() - startNanos),
        (double) counters.hits(0) / counters.accesses(),
        counters.userWrites() == 0 ? null : (double) counters.written() / counters.userWrites(),
        counters.evictions());
  }
}
