package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import java.time.Duration;
import java.util.Optional;

/**
 * Connects a policy's agents to one job's learner: reports go out under credit and weights come in.
 * It knows nothing of what drives the policy, and never makes it wait.
 */
final class LearnerLink extends AbstractBehavior<LearnerLink.Command> {
  interface Command {}

  private enum Local implements Command {
    BEAT,
    SEND,
    JOB_ENDED
  }

  private static final Duration HEARTBEAT = Duration.ofMillis(500);

  private final Wire.Assign assignment;
  private final Recipe recipe;
  private final Agents agents;
  private final Outbox outbox;

  static Behavior<Command> create(
      Wire.Assign assignment, Recipe recipe, Agents agents, Outbox outbox) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  timers.startTimerWithFixedDelay(Local.BEAT, Duration.ZERO, HEARTBEAT);
                  context.watchWith(assignment.job(), Local.JOB_ENDED);
                  return new LearnerLink(context, assignment, recipe, agents, outbox);
                }));
  }

  private LearnerLink(
      ActorContext<Command> context,
      Wire.Assign assignment,
      Recipe recipe,
      Agents agents,
      Outbox outbox) {
    super(context);
    this.assignment = assignment;
    this.recipe = recipe;
    this.agents = agents;
    this.outbox = outbox;
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessage(Wire.Credit.class, this::onCredit)
        .onMessage(Wire.NewWeights.class, this::onWeights)
        .onMessageEquals(Local.SEND, this::onSend)
        .onMessageEquals(Local.BEAT, this::onBeat)
        .onMessageEquals(Local.JOB_ENDED, Behaviors::stopped)
        .onMessage(Wire.Dismiss.class, dismiss -> Behaviors.stopped())
        .onSignal(PostStop.class, signal -> onStop())
        .build();
  }

  private Behavior<Command> onCredit(Wire.Credit credit) {
    outbox.allow(credit.upTo());
    return onSend();
  }

  private Behavior<Command> onWeights(Wire.NewWeights weights) {
    if (weights.version() <= outbox.totals().version()) {
      return this;
    }
    agents.load(weights.weights(recipe));
    outbox.loaded(weights.version());
    if (!agents.isLearning()) {
      // Not sooner: a node that joins late would report what untrained weights did.
      ActorRef<Command> self = getContext().getSelf();
      agents.reportTo(
          report -> {
            if (outbox.offer(report)) {
              self.tell(Local.SEND);
            }
          });
    }
    return onBeat();
  }

  private Behavior<Command> onSend() {
    for (Optional<Wire.Report> next = outbox.poll(); next.isPresent(); next = outbox.poll()) {
      assignment.job().tell(next.get());
    }
    return this;
  }

  private Behavior<Command> onBeat() {
    Outbox.Totals totals = outbox.totals();
    assignment
        .job()
        .tell(
            new Wire.Heartbeat(
                assignment.index(),
                getContext().getSelf(),
                outbox.sent(),
                totals.version(),
                totals.dropped()));
    return this;
  }

  private Behavior<Command> onStop() {
    agents.reportTo(null);
    outbox.clear();
    return this;
  }
}
