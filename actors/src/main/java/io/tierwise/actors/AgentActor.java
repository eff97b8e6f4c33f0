package io.tierwise.actors;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.Terminated;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.learners.Trainer;
import io.tierwise.policies.Recipe;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Trains one agent of one attempt at a job, on any learner node, until that job's learner stops. A
 * repeated order gets the same answer. Runs on the agent dispatcher.
 */
final class AgentActor extends AbstractBehavior<AgentActor.Command> {
  interface Command {}

  private @Nullable Trainer trainer;
  private Wire.@Nullable Taught answer;
  private long sequence;

  static Behavior<Command> create() {
    return Behaviors.setup(AgentActor::new);
  }

  private AgentActor(ActorContext<Command> context) {
    super(context);
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessage(Wire.Open.class, this::onOpen)
        .onMessage(Wire.Teach.class, this::onTeach)
        .onSignal(Terminated.class, signal -> Behaviors.stopped())
        .onSignal(PostStop.class, signal -> onStop())
        .build();
  }

  private Behavior<Command> onOpen(Wire.Open open) {
    if (answer == null) {
      getContext().watch(open.owner());
      answer =
          attempt(
              false,
              () -> {
                Recipe recipe = JobSpec.parse(open.spec()).recipe();
                trainer =
                    new Trainer(
                        List.of(recipe.agents().get(open.agent())),
                        recipe.requestsPerRound(),
                        open.state());
              });
    }
    open.replyTo().tell(answer);
    return this;
  }

  private Behavior<Command> onTeach(Wire.Teach teach) {
    Trainer learning = trainer;
    if (learning == null || answer == null || teach.sequence() > sequence + 1) {
      // Sharding has started it anew, here or elsewhere, without what it had learned.
      teach.replyTo().tell(new Wire.Forgotten());
      return Behaviors.stopped();
    } else if (teach.sequence() > sequence) {
      sequence++;
      answer =
          attempt(
              teach.wantsState(),
              () -> {
                learning.accept(teach.report());
                while (learning.mayTrain()) {
                  learning.trainRound();
                }
              });
    }
    teach.replyTo().tell(answer);
    return this;
  }

  private Wire.Taught attempt(boolean wantsState, Runnable work) {
    try {
      work.run();
      Trainer learning = requireNonNull(trainer);
      return new Wire.Trained(
          NodeName.of(getContext().getSelf(), getContext().getSystem()),
          Wire.NewWeights.of(learning.version(), learning.weights()),
          learning.updates(),
          learning.loss(0),
          wantsState ? learning.state() : null);
    } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
      return new Wire.Failed(Job.cause(e));
    }
  }

  private Behavior<Command> onStop() {
    if (trainer != null) {
      trainer.close();
    }
    return this;
  }
}
