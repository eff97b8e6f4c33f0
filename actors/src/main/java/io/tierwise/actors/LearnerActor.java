package io.tierwise.actors;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import io.tierwise.environments.job.Holdout;
import io.tierwise.environments.job.JobPolicy;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.tiering.Result;
import io.tierwise.learners.InlineLearner;
import io.tierwise.learners.LearnerState;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceReport;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Passes one job's reports to its agents, saves them and at last evaluates them. Runs on the
 * training dispatcher; credits bound its mailbox.
 */
final class LearnerActor extends AbstractBehavior<LearnerActor.Command> {
  interface Command {}

  record Evaluate(long requests) implements Command {}

  record Learn(Wire.Report report, ActorRef<TrainingActor.Command> replyTo) implements Command {}

  private record Prepare() implements Command {}

  /** The learner's state after a round. A loss is NaN before an agent's first. */
  record Snapshot(
      Wire.NewWeights weights,
      long updates,
      List<Double> losses,
      List<String> nodes,
      List<JobStatus.Learner> learners) {}

  record Ready(Snapshot snapshot, Checkpoint start) implements JobActor.Command {}

  /** The answer to {@link Learn}; {@code refusal} says why the report was not taken. */
  record Learned(Wire.Report report, Snapshot snapshot, @Nullable String refusal)
      implements TrainingActor.Command {}

  private final Job job;
  private final TraceStore store;
  private final ActorRef<JobActor.Command> parent;
  private @Nullable Holdout holdout;
  private final SpreadAgents.Directory directory;
  private @Nullable SpreadAgents agents;
  private @Nullable Checkpoints checkpoints;

  static Behavior<Command> create(
      Job job,
      TraceStore store,
      SpreadAgents.Directory directory,
      ActorRef<JobActor.Command> parent) {
    return Behaviors.setup(
        context -> {
          context.getSelf().tell(new Prepare());
          return new LearnerActor(context, job, store, directory, parent);
        });
  }

  private LearnerActor(
      ActorContext<Command> context,
      Job job,
      TraceStore store,
      SpreadAgents.Directory directory,
      ActorRef<JobActor.Command> parent) {
    super(context);
    this.directory = directory;
    this.job = job;
    this.store = store;
    this.parent = parent;
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder().onAnyMessage(this::onCommand).build();
  }

  private Behavior<Command> onCommand(Command command) {
    try {
      job.checkRunning();
      if (command instanceof Learn learn) {
        onLearn(learn.report(), learn.replyTo());
      } else if (command instanceof Evaluate evaluate) {
        onEvaluate(evaluate.requests());
      } else {
        onPrepare();
      }
      return this;
    } catch (IOException | RuntimeException | LinkageError | OutOfMemoryError e) {
      job.fail(Job.cause(e));
      return Behaviors.stopped();
    }
  }

  private void onPrepare() throws IOException {
    JobSpec spec = job.spec();
    job.ledger().fetchFiles();
    holdout = new Holdout(spec, store.workloads(spec));
    checkpoints =
        new Checkpoints(
            job,
            getContext().getSystem().dispatchers().lookup(Dispatchers.SCORING),
            spec.isLive() ? null : holdout.yardstick());
    Checkpoint start =
        checkpoints.start(
            () -> LearnerState.initial(JobPolicy.firstWeights(spec, store), spec.seed()));
    agents = new SpreadAgents(getContext(), job, directory, start.learner());
    parent.tell(new Ready(agents.snapshot(), start));
  }

  private void onLearn(Wire.Report report, ActorRef<TrainingActor.Command> replyTo) {
    SpreadAgents learning = requireNonNull(agents);
    ExperienceReport experiences;
    try {
      experiences = learning.check(report.report());
    } catch (IllegalArgumentException e) {
      replyTo.tell(new Learned(report, learning.snapshot(), Job.cause(e)));
      return;
    }
    boolean due = requireNonNull(checkpoints).take(experiences);
    learning.teach(experiences, due);
    if (due) {
      checkpoints.save(learning.state());
    }
    replyTo.tell(new Learned(report, learning.snapshot(), null));
  }

  private void onEvaluate(long requests) {
    List<Weights> weights =
        requireNonNull(agents).snapshot().weights().weights(job.spec().recipe());
    List<Result> results =
        requireNonNull(holdout).evaluate(weights, InlineLearner::new, done -> job.checkRunning());
    requireNonNull(checkpoints).awaitScores();
    job.succeed(holdout.policy(weights, job.id(), requests, results), results, List.of());
  }
}
