package io.tierwise.actors;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import io.tierwise.environments.job.Holdout;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.tiering.Result;
import io.tierwise.learners.InlineLearner;
import io.tierwise.learners.Trainer;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceReport;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Trains one job's agents and then evaluates them. Runs on the training dispatcher; credits bound
 * its mailbox.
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
      List<JobStatus.Learner> learners) {}

  record Ready(Snapshot snapshot) implements JobActor.Command {}

  /** The answer to {@link Learn}; {@code refusal} says why the report was not taken. */
  record Learned(Wire.Report report, Snapshot snapshot, @Nullable String refusal)
      implements TrainingActor.Command {}

  private final Job job;
  private final TraceStore store;
  private final ActorRef<JobActor.Command> parent;
  private @Nullable Holdout holdout;
  private @Nullable Trainer trainer;

  static Behavior<Command> create(Job job, TraceStore store, ActorRef<JobActor.Command> parent) {
    return Behaviors.setup(
        context -> {
          context.getSelf().tell(new Prepare());
          return new LearnerActor(context, job, store, parent);
        });
  }

  private LearnerActor(
      ActorContext<Command> context, Job job, TraceStore store, ActorRef<JobActor.Command> parent) {
    super(context);
    this.job = job;
    this.store = store;
    this.parent = parent;
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onAnyMessage(this::onCommand)
        .onSignal(PostStop.class, signal -> onStop())
        .build();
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
    Recipe recipe = spec.recipe();
    holdout = new Holdout(spec, store.workloads(spec));
    trainer =
        new Trainer(
            recipe.agents(),
            recipe.initialWeights(spec.seed()),
            recipe.requestsPerRound(),
            spec.seed());
    parent.tell(new Ready(snapshot(trainer)));
  }

  private void onLearn(Wire.Report report, ActorRef<TrainingActor.Command> replyTo) {
    Trainer learning = requireNonNull(trainer);
    String refusal = null;
    try {
      if (!(report.report() instanceof ExperienceReport experiences)) {
        throw new IllegalArgumentException("it sent rollouts where experiences were due");
      }
      learning.accept(experiences);
    } catch (IllegalArgumentException e) {
      refusal = Job.cause(e);
    }
    while (learning.mayTrain()) {
      job.checkRunning();
      learning.trainRound();
    }
    replyTo.tell(new Learned(report, snapshot(learning), refusal));
  }

  private void onEvaluate(long requests) {
    List<Weights> weights = requireNonNull(trainer).weights();
    List<Result> results =
        requireNonNull(holdout).evaluate(weights, InlineLearner::new, done -> job.checkRunning());
    job.succeed(holdout.policy(weights, job.id(), requests, results), results, List.of());
  }

  private static Snapshot snapshot(Trainer trainer) {
    return new Snapshot(
        Wire.NewWeights.of(trainer.version(), trainer.weights()),
        trainer.updates(),
        IntStream.range(0, trainer.weights().size()).mapToObj(trainer::loss).toList(),
        List.of());
  }

  private Behavior<Command> onStop() {
    if (trainer != null) {
      trainer.close();
    }
    return this;
  }
}
