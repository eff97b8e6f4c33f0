package io.tierwise.actors;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.receptionist.Receptionist;
import io.tierwise.environments.job.JobPolicy;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.ScheduleHoldout;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.learners.GlobalParameters;
import io.tierwise.learners.Gradient;
import io.tierwise.learners.LearnerState;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for {@link LearnerActor} in an A3C job. It holds the global parameters, passes each
 * report to an idle worker on any learner node, and applies gradients in the order they come back.
 * Runs on the training dispatcher; credits bound its mailbox.
 */
final class ParameterActor extends AbstractBehavior<LearnerActor.Command> {
  private enum Local implements LearnerActor.Command {
    PREPARE,
    TICK
  }

  private record Listed(Set<ActorRef<Wire.Compute>> workers) implements LearnerActor.Command {}

  private final Job job;
  private final TraceStore store;
  private final ActorRef<JobActor.Command> parent;
  private final TaskSpec task;
  private final Crew crew = new Crew(this::send);
  private final GradientTally tally = new GradientTally();
  private @Nullable ScheduleHoldout holdout;
  private @Nullable GlobalParameters global;
  private @Nullable Checkpoints checkpoints;
  private double loss = Double.NaN;

  static Behavior<LearnerActor.Command> create(
      Job job, TraceStore store, ActorRef<JobActor.Command> parent) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  context.getSelf().tell(Local.PREPARE);
                  timers.startTimerWithFixedDelay(Local.TICK, Duration.ofSeconds(1));
                  return new ParameterActor(context, job, store, parent);
                }));
  }

  private ParameterActor(
      ActorContext<LearnerActor.Command> context,
      Job job,
      TraceStore store,
      ActorRef<JobActor.Command> parent) {
    super(context);
    this.job = job;
    this.store = store;
    this.parent = parent;
    task = job.spec().scheduler().task();
  }

  @Override
  public Receive<LearnerActor.Command> createReceive() {
    return newReceiveBuilder()
        .onAnyMessage(this::onCommand)
        .onSignal(PostStop.class, signal -> onStop())
        .build();
  }

  private Behavior<LearnerActor.Command> onCommand(LearnerActor.Command command) {
    try {
      job.checkRunning();
      if (command instanceof LearnerActor.Learn learn) {
        onLearn(learn);
      } else if (command instanceof Wire.Computed computed) {
        onComputed(computed);
      } else if (command instanceof Listed listed) {
        crew.list(listed.workers(), System.nanoTime());
      } else if (command instanceof LearnerActor.Evaluate evaluate) {
        onEvaluate(evaluate.requests());
      } else if (command == Local.PREPARE) {
        onPrepare();
      }
      crew.dispatch(System.nanoTime());
      return this;
    } catch (IOException | RuntimeException | LinkageError | OutOfMemoryError e) {
      job.fail(Job.cause(e));
      return Behaviors.stopped();
    }
  }

  private void onPrepare() throws IOException {
    JobSpec spec = job.spec();
    job.ledger().fetchFiles();
    holdout = spec.isLive() ? null : ScheduleHoldout.of(spec, store);
    checkpoints =
        new Checkpoints(
            job,
            getContext().getSystem().dispatchers().lookup(Dispatchers.SCORING),
            holdout == null ? null : holdout.yardstick());
    Checkpoint start =
        checkpoints.start(() -> LearnerState.initial(JobPolicy.firstActorCritic(spec, store)));
    global = new GlobalParameters(task, start.learner(), spec.requests());
    getContext()
        .getSystem()
        .receptionist()
        .tell(
            Receptionist.subscribe(
                GradientWorker.KEY,
                getContext()
                    .messageAdapter(
                        Receptionist.Listing.class,
                        listing -> new Listed(listing.getServiceInstances(GradientWorker.KEY)))));
    parent.tell(new LearnerActor.Ready(snapshot(), start));
  }

  private void onLearn(LearnerActor.Learn learn) {
    try {
      Arrays.stream(rollouts(learn)).forEach(task::check);
      crew.add(learn);
    } catch (IllegalArgumentException e) {
      learn.replyTo().tell(new LearnerActor.Learned(learn.report(), snapshot(), Job.cause(e)));
    }
  }

  private void send(Crew.Order order) {
    order
        .worker()
        .tell(
            new Wire.Compute(
                order.ticket(),
                task,
                Wire.NewWeights.of(requireNonNull(global).weights()),
                order.work() == null ? new Rollout[0] : rollouts(order.work()),
                getContext().getSelf().narrow()));
  }

  private void onComputed(Wire.Computed computed) {
    if (computed.failure().isEmpty()) {
      crew.answered(computed.ticket()).ifPresent(order -> apply(order, computed.gradients()));
      return;
    }
    crew.failed(computed.ticket())
        .ifPresent(
            order -> {
              String cause = node(order) + " cannot compute gradients: " + computed.failure();
              if (!crew.hasFitWorker()) {
                job.fail("learner " + cause);
              }
              job.log("A worker of " + cause);
            });
  }

  private void apply(Crew.Order order, Gradient[] gradients) {
    LearnerActor.Learn work = order.work();
    if (work == null) {
      return;
    }
    GlobalParameters parameters = requireNonNull(global);
    for (Gradient gradient : gradients) {
      long lag = parameters.lag(gradient);
      tally.count(node(order), parameters.apply(gradient), lag);
      loss = gradient.valueLoss();
    }
    if (requireNonNull(checkpoints).take(work.report().report())) {
      checkpoints.save(parameters.state());
    }
    work.replyTo().tell(new LearnerActor.Learned(work.report(), snapshot(), null));
  }

  private void onEvaluate(long decisions) {
    DenseWeights actor = requireNonNull(global).weights().actor();
    List<JobStatus.Schedule> results = requireNonNull(holdout).evaluate(actor, job::checkRunning);
    requireNonNull(checkpoints).awaitScores();
    job.succeed(holdout.policy(actor, job.id(), decisions, results), List.of(), results);
  }

  private LearnerActor.Snapshot snapshot() {
    ActorCriticWeights weights = requireNonNull(global).weights();
    var actor = new Wire.NewWeights(weights.version(), new float[][] {weights.actor().toArray()});
    return new LearnerActor.Snapshot(
        actor,
        weights.version(),
        List.of(loss),
        List.of(NodeName.of(getContext().getSelf(), getContext().getSystem())),
        tally.status());
  }

  private String node(Crew.Order order) {
    return NodeName.of(order.worker(), getContext().getSystem());
  }

  private static Rollout[] rollouts(LearnerActor.Learn learn) {
    if (learn.report().report() instanceof RolloutReport report) {
      return report.rollouts();
    }
    throw new IllegalArgumentException("it sent experiences where rollouts were due");
  }

  private Behavior<LearnerActor.Command> onStop() {
    if (global != null) {
      global.close();
    }
    return this;
  }
}
