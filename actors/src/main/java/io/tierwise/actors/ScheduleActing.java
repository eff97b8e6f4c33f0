package io.tierwise.actors;

import static java.util.Objects.requireNonNull;

import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.ScheduleHoldout;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.tiering.Testbed;
import io.tierwise.policies.Contender;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.SoftmaxActor;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.schedule.VolumeScheduler;
import io.tierwise.policies.task.RolloutSource;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.Gathered;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Acts for a job that trains a scheduler: on modelled pools, or on a live volume. */
final class ScheduleActing implements Acting {
  /** Short rollouts travel a few at a time, since a message costs as much as their gradient. */
  private static final int REPORT_STEPS = 256;

  /** Keeps the gradients of one report within a message. */
  private static final int LIMIT_REPORT_PARAMETERS = 100_000;

  private final JobSpec spec;
  private final SchedulerSpec scheduler;
  private final long seed;
  private final Outbox outbox;
  private final VolumeScheduler live;
  private volatile Wire.@Nullable NewWeights latest;
  private volatile @Nullable Consumer<Gathered> sink;

  ScheduleActing(JobSpec spec, long seed, Outbox outbox) {
    this.spec = spec;
    this.seed = seed;
    this.outbox = outbox;
    scheduler = spec.scheduler();
    live = new VolumeScheduler(scheduler, placeholder(), seed);
  }

  @Override
  public void load(Wire.NewWeights weights) {
    latest = weights;
    if (spec.isLive()) {
      live.load(weights.actor(scheduler.task().shape()), weights.version());
    }
  }

  @Override
  public void reportTo(@Nullable Consumer<Gathered> reports) {
    sink = reports;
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
  public Contender kept(String label, Wire.NewWeights weights) {
    return Contender.of(label, weights.livePolicy(spec, "", 0, List.of()), scheduler.pools());
  }

  @Override
  public Replay replay(TraceStore store, Testbed testbed) throws IOException {
    TaskSpec task = scheduler.task();
    var random = new SplittableRandom(seed);
    RolloutSource source =
        RolloutSource.of(ScheduleHoldout.of(spec, store).task(1 - random.nextDouble()));
    var actor = new SoftmaxActor(placeholder(), random.split());
    int count =
        Math.max(
            1,
            Math.min(
                Math.min(4, REPORT_STEPS / task.rolloutSteps()),
                LIMIT_REPORT_PARAMETERS / task.shape().parameterCount()));
    return (requests, wake) -> {
      if (!outbox.wants(wake)) {
        return false;
      }
      Wire.NewWeights weights = requireNonNull(latest);
      actor.load(weights.actor(task.shape()), weights.version());
      var rollouts = new Rollout[count];
      Arrays.setAll(rollouts, i -> source.collect(actor, task.rolloutSteps()));
      Consumer<Gathered> reports = sink;
      if (reports != null) {
        reports.accept(new RolloutReport(rollouts));
      }
      return true;
    };
  }

  /** Never acts: the learner's weights are loaded before the first decision. */
  private DenseWeights placeholder() {
    return DenseWeights.random(scheduler.task().shape(), 0, seed);
  }
}
