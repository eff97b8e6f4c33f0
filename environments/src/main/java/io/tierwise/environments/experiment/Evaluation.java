package io.tierwise.environments.experiment;

import io.tierwise.environments.workload.Testbed;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Learner;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.trace.TraceReader;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Replays a workload under a policy. On modelled devices one thread does it all, so that a seed
 * fixes every figure.
 *
 * @param warmup the first part of the trace, which is replayed but not measured
 */
public record Evaluation(Testbed testbed, TraceShare warmup, Learner.Factory learners) {
  /** Runs one policy. {@code progress} is told the number of requests replayed, now and then. */
  public Result run(Workload workload, PolicyChoice choice, long seed, LongConsumer progress) {
    return measure(workload, choice, seed, false, progress).result();
  }

  /** As {@link #run}, in full. An {@code observed} run also maps the policy's decisions. */
  public Measurement measure(
      Workload workload, PolicyChoice choice, long seed, boolean observed, LongConsumer progress) {
    List<Weights> weights = choice.weights(seed);
    Agents agents = new Agents(choice.recipe(), weights, seed);
    if (!choice.learnsOnline()) {
      return replay(workload, choice, agents, seed, observed, progress);
    }
    try (Learner learner = learners.start(choice.recipe(), weights, seed)) {
      agents.fitWith(learner.fitters());
      if (testbed.isReal()) {
        BackgroundLearner learning = new BackgroundLearner(agents, learner);
        try (learning) {
          return replay(workload, choice, agents, seed, observed, progress);
        }
      }
      agents.reportTo(report -> agents.load(learner.learn(report)));
      return replay(workload, choice, agents, seed, observed, progress);
    }
  }

  private Measurement replay(
      Workload workload,
      PolicyChoice choice,
      Agents agents,
      long seed,
      boolean observed,
      LongConsumer progress) {
    Recipe recipe = choice.recipe();
    Policy policy = recipe.create(agents);
    ObservedPolicy observer = observed && !recipe.isIdeal() ? new ObservedPolicy(policy) : null;
    StorageHost host =
        testbed.start(workload, observer == null ? policy : observer, recipe.isUntiered());
    ReplayLatencies latencies = new ReplayLatencies(workload.stats().requests());
    long unmeasured = warmup.of(workload);
    long startNanos = 0;
    try (TraceReader reader = PageMapPrefetch.open(workload, host)) {
      for (long index = 0; reader.nextOperation(); index += reader.op().isTransfer() ? 1 : 0) {
        if (index == unmeasured && !latencies.isMeasuring()) {
          host.awaitReplies();
          host.takeCounters();
          host.takeBytesRead();
          startNanos = host.elapsedNanos();
          latencies.startMeasuring();
        }
        if (index % 1024 == 0) {
          progress.accept(index);
        }
        latencies.reached(index);
        host.submit(reader, latencies);
      }
    }
    host.awaitReplies();
    Counters counters = host.takeCounters();
    List<Long> bytesRead = host.takeBytesRead();
    host.close();
    if (latencies.requests() == 0) {
      throw new BadInputException(workload.trace().name() + ": has no requests to measure");
    }
    Result result =
        new Result(
            workload.trace().name(),
            testbed.name(),
            choice.label(),
            seed,
            testbed.isReal() ? "real" : "simulated",
            latencies.requests(),
            latencies.all.meanUs(),
            latencies.all.percentileUs(99),
            latencies.all.percentileUs(99.99),
            latencies.requests() * 1e9 / Math.max(1, host.elapsedNanos() - startNanos),
            (double) counters.hits(0) / counters.accesses(),
            ratio(counters.written(), counters.userWrites()),
            counters.evictions(),
            false);
    return new Measurement(
        result,
        new Measurement.Traffic(
            ratio(counters.readHits(0), counters.userReads()),
            ratio(counters.writeHits(0), counters.userWrites()),
            bytesRead,
            IntStream.range(0, testbed.tiers()).mapToObj(counters::written).toList(),
            latencies.flushes(),
            latencies.flushMeanUs()),
        (double) counters.placedFast() / counters.accesses(),
        latencies.curve.points(),
        observer == null ? null : observer.map());
  }

  private static @Nullable Double ratio(long part, long whole) {
    return whole == 0 ? null : (double) part / whole;
  }
}
