package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceStore;
import java.time.Duration;
import java.util.List;

/**
 * Takes one job through its phases: preparation, training and evaluation. It stops, with all it
 * started, when the job ends.
 */
public final class JobActor extends AbstractBehavior<JobActor.Command> {
  /** What the actor is sent. */
  public interface Command {}

  private enum Local implements Command {
    TICK,
    TRAINED,
    LEARNER_STOPPED
  }

  private final Job job;
  private final TraceStore store;
  private final Duration patience;
  private final ActorRef<LearnerActor.Command> learner;

  /**
   * Runs a job whose traces are in the store. It fails if no environment answers for as long as
   * {@code patience}.
   */
  public static Behavior<Command> create(Job job, TraceStore store, Duration patience) {
    return create(job, store, patience, SpreadAgents.Directory.LOCAL);
  }

  static Behavior<Command> create(
      Job job, TraceStore store, Duration patience, SpreadAgents.Directory agents) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  timers.startTimerWithFixedDelay(Local.TICK, Duration.ofMillis(200));
                  store.hold(job.spec());
                  job.log(
                      "Preparing to train "
                          + job.spec().policy()
                          + " on "
                          + (job.spec().volumes().isEmpty()
                              ? job.spec().system()
                              : "volume " + String.join(", ", job.spec().volumes())));
                  return new JobActor(context, job, store, patience, agents);
                }));
  }

  private JobActor(
      ActorContext<Command> context,
      Job job,
      TraceStore store,
      Duration patience,
      SpreadAgents.Directory agents) {
    super(context);
    this.job = job;
    this.store = store;
    this.patience = patience;
    learner =
        context.spawn(
            switch (job.spec().kind()) {
              case TIERING -> LearnerActor.create(job, store, agents, context.getSelf());
              case SCHEDULE -> ParameterActor.create(job, store, context.getSelf());
              case BANDWIDTH -> TuningActor.create(job, patience);
            },
            "learner",
            Dispatchers.TRAINING);
    context.watchWith(learner, Local.LEARNER_STOPPED);
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessage(LearnerActor.Ready.class, this::onReady)
        .onMessageEquals(Local.TRAINED, this::onTrained)
        .onMessageEquals(Local.TICK, () -> job.ended() ? Behaviors.stopped() : this)
        .onMessageEquals(Local.LEARNER_STOPPED, Behaviors::stopped)
        .onSignal(PostStop.class, signal -> onStop())
        .build();
  }

  private Behavior<Command> onReady(LearnerActor.Ready ready) {
    Tally tally = new Tally(job.spec().agents(), ready.start());
    job.update(tally.status(ready.snapshot(), List.of()));
    if (tally.requests() >= job.spec().requests()) {
      if (job.spec().isLive()) {
        // Its learner was lost just after the last checkpoint, and there is nothing to evaluate.
        job.succeed(
            ready
                .snapshot()
                .weights()
                .livePolicy(job.spec(), job.id(), tally.requests(), List.of()),
            List.of(),
            List.of());
      }
      return onTrained();
    }
    job.enter(
        JobStatus.TRAINING,
        job.spec().isLive()
            ? "Training on live traffic"
            : "Training on " + job.spec().describeTraining());
    ActorRef<Wire.Fetch> traces =
        getContext().spawn(TraceSource.create(job, store), "traces", Dispatchers.FILE);
    getContext()
        .watchWith(
            getContext()
                .spawn(
                    TrainingActor.create(job, learner, traces, ready.snapshot(), tally, patience),
                    "training"),
            Local.TRAINED);
    return this;
  }

  private Behavior<Command> onTrained() {
    long requests = job.status().training().requests();
    if (job.ended()) {
      return Behaviors.stopped();
    } else if (requests < job.spec().requests()) {
      job.fail("training stopped early; see the learner node's log");
      return Behaviors.stopped();
    }
    job.enter(JobStatus.EVALUATING, "Evaluating on " + job.spec().describeHoldout());
    learner.tell(new LearnerActor.Evaluate(requests));
    return this;
  }

  private Behavior<Command> onStop() {
    job.lose("its learner stopped or was put out of the cluster");
    store.release(job.spec());
    return this;
  }
}
