package io.tierwise.actors.learning;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.TimerScheduler;
import io.tierwise.actors.job.Checkpoint;
import io.tierwise.actors.job.Job;
import io.tierwise.actors.protocol.FailureMessages;
import io.tierwise.actors.protocol.Wire;
import io.tierwise.actors.time.NodeClock;
import io.tierwise.actors.work.JobCoordinator;
import io.tierwise.actors.work.LocalLearners;
import io.tierwise.environments.job.Exports;
import io.tierwise.environments.job.HeapBudget;
import io.tierwise.environments.job.JobResults;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.NetworkPlan;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.learners.algorithms.LearnerState;
import io.tierwise.learners.training.NetworkLearners;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.policies.task.LearnerSpec;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Coordinates a job that trains networks: prepares it, passes its reports to a {@link
 * DistributedLearner}, and at last evaluates it. The environments' credit bounds its mailbox.
 */
public final class LearnerActor extends JobCoordinator {
  /** Starts the training phase, as a child of this actor. */
  public interface Phase {
    Behavior<Wire.ToTraining> create(
        ActorRef<Wire.ToLearner> learner, Snapshot first, Checkpoint start);
  }

  private record Trained() implements Wire.ToLearner {}

  /** What it has once it is prepared. A live job has no evaluator. */
  private record Parts(
      LearnerSpec spec,
      NetworkPlan.@Nullable Evaluator evaluator,
      Checkpoints checkpoints,
      Checkpoint start,
      DistributedLearner trainer) {}

  private final TraceStore store;
  private final AgentDirectory directory;
  private final Phase training;
  private @Nullable Parts parts;
  private HeapBudget.@Nullable Claim heap;
  private boolean begun;

  public static Behavior<Wire.ToLearner> create(
      Job job, TraceStore store, AgentDirectory directory, Phase training) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> new LearnerActor(context, timers, job, store, directory, training)));
  }

  private LearnerActor(
      ActorContext<Wire.ToLearner> context,
      TimerScheduler<Wire.ToLearner> timers,
      Job job,
      TraceStore store,
      AgentDirectory directory,
      Phase training) {
    super(context, timers, job);
    this.store = store;
    this.directory = directory;
    this.training = training;
  }

  @Override
  protected void onStart() throws IOException {
    JobSpec spec = job.spec();
    var plan = (NetworkPlan) spec.plan();
    job.log(
        "Preparing to train "
            + spec.policy()
            + " on "
            + (spec.volumes().isEmpty()
                ? spec.plan().system()
                : "volume " + String.join(", ", spec.volumes())));
    LearnerSpec learner = plan.learner(spec);
    NetworkPlan.Evaluator evaluator = spec.isLive() ? null : plan.evaluator(spec, store);
    heap = HeapBudget.claim("evaluating it", evaluator == null ? 0 : evaluator.heapBytes());
    var checkpoints =
        new Checkpoints(
            job, NodeClock.of(getContext()), evaluator == null ? null : evaluator.validation());
    Checkpoint start = checkpoints.start(() -> initial(learner));
    DistributedLearner trainer =
        learner instanceof LearnerSpec.Stepwise stepwise && stepwise.algorithm() == Algorithm.A3C
            ? new GradientPool(getContext(), job, checkpoints, stepwise, start.learner())
            : new ShardedAgents(getContext(), job, checkpoints, directory, learner, start);
    parts = new Parts(learner, evaluator, checkpoints, start, trainer);
    beginIfReady(parts);
  }

  @Override
  protected void onTick() {
    requireNonNull(parts).trainer().tick();
  }

  @Override
  protected void onMessage(Wire.ToLearner message) {
    Parts own = requireNonNull(parts);
    if (message instanceof Learn work) {
      onLearn(own, work);
    } else if (message instanceof Trained) {
      conclude(own);
    } else {
      own.trainer().receive(message);
      beginIfReady(own);
    }
  }

  @Override
  protected void onStop() {
    if (heap != null) {
      heap.close();
    }
    if (parts != null) {
      parts.trainer().close();
    }
  }

  private LearnerState initial(LearnerSpec learner) {
    return NetworkLearners.initial(
        learner, Exports.firstWeights(job.spec(), store).orElse(null), job.spec().seed());
  }

  private void beginIfReady(Parts own) {
    Snapshot first = begun ? null : own.trainer().snapshot().orElse(null);
    if (first != null) {
      begun = true;
      getContext()
          .watchWith(
              getContext()
                  .spawn(training.create(getContext().getSelf(), first, own.start()), "training"),
              new Trained());
    }
  }

  private static void onLearn(Parts own, Learn work) {
    try {
      own.spec().check(work.report().report());
      if (own.evaluator() != null) {
        own.evaluator().took(work.report().report());
      }
    } catch (IllegalArgumentException e) {
      work.replyTo()
          .tell(
              new Learned(
                  work.report(), own.trainer().snapshot().orElseThrow(), FailureMessages.of(e)));
      return;
    }
    own.trainer().train(work);
  }

  private void conclude(Parts own) {
    JobSpec spec = job.spec();
    long requests = job.status().training().requests();
    float[][] weights = own.trainer().snapshot().orElseThrow().weights().agents();
    if (requests < spec.requests()) {
      job.fail("training stopped early; see the learner node's log");
    } else if (own.evaluator() == null) {
      // The learner of a live job was lost just after the last checkpoint.
      job.succeed(Exports.live(spec, weights, job.id(), requests, List.of()), JobResults.NONE);
    } else {
      job.enter(JobStatus.EVALUATING, "Evaluating on " + spec.plan().describeHoldout());
      Checkpoints.Choice best = own.checkpoints().choose(initial(own.spec()).parameters(), weights);
      job.log(
          best.requests() == 0
              ? "No checkpoint beat the first weights on the validation data, so those are kept"
              : String.format(
                  Locale.ROOT,
                  "The checkpoint at %,d was the best on the validation data",
                  best.requests()));
      JobResults results =
          own.evaluator().evaluate(best.weights(), new LocalLearners(), job::checkRunning);
      Map<String, Object> provenance = new TreeMap<>(own.evaluator().provenance());
      provenance.put("bestCheckpoint", best.requests());
      job.succeed(
          Exports.trained(spec, best.weights(), job.id(), requests, results, provenance), results);
    }
  }
}
