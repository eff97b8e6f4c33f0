package io.tierwise.environments.schedule;

import io.tierwise.environments.job.EpisodicActing;
import io.tierwise.environments.job.Exports;
import io.tierwise.environments.job.HeapBudget;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.workload.Testbed;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.schedule.VolumeScheduler;
import io.tierwise.replay.ActorReport;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Acts for a job that trains a scheduler: on modelled pools, or on a live volume. */
final class ScheduleActing extends EpisodicActing {
  private final JobSpec spec;
  private final SchedulePlan plan;
  private final DenseShape shape;
  private final long seed;
  private final VolumeScheduler live;

  ScheduleActing(JobSpec spec, SchedulePlan plan, long seed) {
    this.spec = spec;
    this.plan = plan;
    this.seed = seed;
    SchedulerSpec scheduler = plan.scheduler(spec);
    shape = scheduler.task().shape();
    // These weights never act: the learner's are loaded before the first decision.
    live = new VolumeScheduler(scheduler, DenseWeights.random(shape, 0, seed), seed);
  }

  @Override
  public void load(long version, float[][] weights) {
    super.load(version, weights);
    if (spec.isLive()) {
      live.load(new DenseWeights(shape, weights[0]), version);
    }
  }

  @Override
  public void reportTo(@Nullable Consumer<ActorReport> reports) {
    super.reportTo(reports);
    live.reportTo(
        reports == null
            ? null
            : rollout -> reports.accept(new RolloutReport(new Rollout[] {rollout})));
  }

  @Override
  public Policy policy() {
    return live;
  }

  @Override
  public PolicyChoice kept(String label, float[][] weights) {
    return PolicyChoice.of(
        label, Exports.live(spec, weights, "", 0, List.of()), plan.dataCentre().hss().tiers());
  }

  @Override
  public Replay replay(TraceStore store, @Nullable Testbed scratch, Predicate<Runnable> wanted)
      throws IOException {
    ScheduleEvaluator evaluator = plan.load(spec, store);
    HeapBudget.Claim heap = HeapBudget.claim("simulating its pools", evaluator.explorerHeapBytes());
    try {
      return explore(evaluator.explorer(new SplittableRandom(seed)), wanted, heap::close);
    } catch (RuntimeException e) {
      heap.close();
      throw e;
    }
  }
}
