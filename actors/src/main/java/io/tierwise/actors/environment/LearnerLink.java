package io.tierwise.actors.environment;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import io.tierwise.actors.protocol.Wire;
import io.tierwise.environments.job.Acting;
import io.tierwise.policies.guard.Guard;
import io.tierwise.storage.policy.Policy;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Connects a policy's agents to one job's learner: reports go out under credit and weights come in.
 * It knows nothing of what drives the policy, and never makes it wait.
 */
public final class LearnerLink extends AbstractBehavior<Wire.ToLink> {

  private enum Local implements Wire.ToLink {
    BEAT,
    SEND,
    JOB_ENDED
  }

  private static final Duration HEARTBEAT = Duration.ofMillis(500);

  private final Wire.Assign assignment;
  private final Acting acting;
  private final Outbox outbox;
  private final LiveVolume.@Nullable Lease live;
  private Policy running = new Policy() {};
  private boolean released;

  /** {@code live} is the volume whose clients drive the policy, if any. The link closes it. */
  public static Behavior<Wire.ToLink> create(
      Wire.Assign assignment, Acting acting, Outbox outbox, LiveVolume.@Nullable Lease live) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  timers.startTimerWithFixedDelay(Local.BEAT, Duration.ZERO, HEARTBEAT);
                  context.watchWith(assignment.job(), Local.JOB_ENDED);
                  return new LearnerLink(context, assignment, acting, outbox, live);
                }));
  }

  private LearnerLink(
      ActorContext<Wire.ToLink> context,
      Wire.Assign assignment,
      Acting acting,
      Outbox outbox,
      LiveVolume.@Nullable Lease live) {
    super(context);
    this.assignment = assignment;
    this.acting = acting;
    this.outbox = outbox;
    this.live = live;
  }

  @Override
  public Receive<Wire.ToLink> createReceive() {
    return newReceiveBuilder()
        .onMessage(Wire.Credit.class, this::onCredit)
        .onMessage(Wire.NewWeights.class, this::onWeights)
        .onMessageEquals(Local.SEND, this::onSend)
        .onMessageEquals(Local.BEAT, this::onBeat)
        .onMessageEquals(Local.JOB_ENDED, Behaviors::stopped)
        .onMessage(Wire.Dismiss.class, dismiss -> onDismiss())
        .onMessage(Wire.Keep.class, this::onKeep)
        .onSignal(PostStop.class, signal -> onStop())
        .build();
  }

  private Behavior<Wire.ToLink> onCredit(Wire.Credit credit) {
    outbox.allow(credit.upTo());
    return onSend();
  }

  private Behavior<Wire.ToLink> onWeights(Wire.NewWeights weights) {
    if (weights.version() <= outbox.totals().version()) {
      return this;
    }
    boolean first = outbox.totals().version() < 0;
    acting.load(weights.version(), weights.agents());
    outbox.loaded(weights.version());
    if (first) {
      // Reporting starts only now, or a node that joins late would report what untrained weights
      // did.
      ActorRef<Wire.ToLink> self = getContext().getSelf();
      acting.reportTo(
          report -> {
            if (outbox.offer(report)) {
              self.tell(Local.SEND);
            }
          });
      if (live != null) {
        running = acting.policy();
        live.run(running);
      }
      // Credit may have come before the weights, and a replay then waits for this.
      self.tell(Local.SEND);
    }
    return onBeat();
  }

  private Behavior<Wire.ToLink> onSend() {
    for (Optional<Wire.Report> next = outbox.poll(); next.isPresent(); next = outbox.poll()) {
      if (live != null) {
        live.measured()
            .ifPresent(
                result -> assignment.job().tell(new Wire.Measured(assignment.index(), result)));
        Guard.estimateOf(running)
            .ifPresent(
                estimate ->
                    assignment.job().tell(new Wire.Estimated(assignment.index(), estimate)));
      }
      assignment.job().tell(next.get());
    }
    return this;
  }

  private Behavior<Wire.ToLink> onBeat() {
    if (live != null && live.hasPolicyFailed()) {
      assignment
          .job()
          .tell(new Wire.Abandon(assignment.index(), "the policy threw; see that node's log"));
    }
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

  private Behavior<Wire.ToLink> onKeep(Wire.Keep keep) {
    released = true;
    outbox.loaded(keep.weights().version());
    if (live != null) {
      live.keep(label -> acting.kept(label, keep.weights().agents()));
    }
    return Behaviors.stopped();
  }

  private Behavior<Wire.ToLink> onDismiss() {
    released = true;
    if (live != null) {
      live.restore();
    }
    return Behaviors.stopped();
  }

  private Behavior<Wire.ToLink> onStop() {
    acting.reportTo(null);
    if (live != null) {
      if (!released) {
        outbox.dropAll();
      }
      live.close();
    }
    outbox.clear();
    return this;
  }
}
