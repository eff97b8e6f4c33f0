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
import akka.actor.typed.receptionist.ServiceKey;
import io.tierwise.environments.bandwidth.Tuning;
import io.tierwise.environments.experiment.TrialOutcome;
import io.tierwise.environments.experiment.TrialSpec;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.TraceStore;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A worker on an environment node: fetches a trial's files and runs it. It serves one experiment at
 * a time, and drops a trial that is no longer asked about. Runs on the file dispatcher.
 */
public final class TrialActor extends AbstractBehavior<TrialActor.Command> {
  /** What the actor is sent. */
  public interface Command {}

  private enum Local implements Command {
    TICK,
    FINISHED
  }

  static final ServiceKey<Command> KEY = ServiceKey.create(Command.class, "trials");

  private static final Duration LIMIT_UNASKED = Duration.ofSeconds(15);

  private final TraceStore store;
  private Wire.@Nullable RunTrial order;
  private @Nullable TrialRun run;
  private long askedNanos;
  private String tuningSpec = "";
  private @Nullable Tuning tuning;

  /** Starts this many workers. */
  public static Behavior<Void> crew(TraceStore store, int workers) {
    return Behaviors.setup(
        context -> {
          for (int worker = 0; worker < workers; worker++) {
            context.spawn(create(store), "worker-" + worker, Dispatchers.FILE);
          }
          return Behaviors.empty();
        });
  }

  private static Behavior<Command> create(TraceStore store) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  timers.startTimerWithFixedDelay(Local.TICK, Duration.ofSeconds(1));
                  context
                      .getSystem()
                      .receptionist()
                      .tell(Receptionist.register(KEY, context.getSelf()));
                  return new TrialActor(context, store);
                }));
  }

  private TrialActor(ActorContext<Command> context, TraceStore store) {
    super(context);
    this.store = store;
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessage(Wire.RunTrial.class, this::onOrder)
        .onMessage(Wire.TryPoint.class, this::onPoint)
        .onMessage(Wire.Roll.class, this::onRoll)
        .onMessage(Wire.Chunk.class, this::onChunk)
        .onMessageEquals(Local.FINISHED, this::report)
        .onMessageEquals(Local.TICK, this::onTick)
        .onSignal(PostStop.class, signal -> drop())
        .build();
  }

  private Behavior<Command> onOrder(Wire.RunTrial next) {
    ActorRef<Command> self = getContext().getSelf();
    boolean sameJob = order != null && order.jobId().equals(next.jobId());
    if (!sameJob && run != null && run.outcome() == null) {
      next.job().tell(new Wire.TrialState(self, next.trial(), true, ""));
      return this;
    } else if (!sameJob || requireNonNull(order).trial() != next.trial()) {
      drop();
      order = next;
      run =
          new TrialRun(
              TrialSpec.parse(next.spec()).get(0),
              store,
              (sha256, offset) -> next.files().tell(new Wire.Fetch(sha256, offset, self.narrow())),
              () -> self.tell(Local.FINISHED));
      run.advance();
    }
    askedNanos = System.nanoTime();
    return report();
  }

  /** A bandwidth trial takes milliseconds, so it runs here, whatever else the worker is doing. */
  private Behavior<Command> onPoint(Wire.TryPoint trial) {
    double cost = 0;
    String failure = "";
    try {
      if (tuning == null || !tuningSpec.equals(trial.spec())) {
        tuning = JobSpec.parse(trial.spec()).tuning();
        tuningSpec = trial.spec();
      }
      cost = tuning.cost(Arrays.stream(trial.point()).boxed().toList());
    } catch (RuntimeException | OutOfMemoryError e) {
      failure = Job.cause(e);
    }
    trial.replyTo().tell(new Wire.PointCost(getContext().getSelf(), trial.trial(), cost, failure));
    return this;
  }

  private Behavior<Command> onRoll(Wire.Roll roll) {
    roll.job().tell(new Wire.TrialState(getContext().getSelf(), -1, false, ""));
    return this;
  }

  private Behavior<Command> onChunk(Wire.Chunk chunk) {
    if (run != null) {
      run.receive(chunk);
    }
    return this;
  }

  private Behavior<Command> onTick() {
    if (run != null && System.nanoTime() - askedNanos <= LIMIT_UNASKED.toNanos()) {
      run.advance();
      return this;
    }
    return drop();
  }

  private Behavior<Command> report() {
    if (order != null && run != null) {
      TrialOutcome outcome = run.outcome();
      order
          .job()
          .tell(
              new Wire.TrialState(
                  getContext().getSelf(),
                  order.trial(),
                  false,
                  outcome == null ? "" : outcome.format()));
    }
    return this;
  }

  private Behavior<Command> drop() {
    if (run != null) {
      run.close();
    }
    run = null;
    order = null;
    return this;
  }
}
