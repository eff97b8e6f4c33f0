package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.receptionist.Receptionist;
import io.tierwise.actors.internal.time.NodeClock;
import io.tierwise.actors.internal.trials.TrialRun;
import io.tierwise.actors.internal.wire.Services;
import io.tierwise.actors.internal.wire.ThreadPools;
import io.tierwise.actors.internal.wire.Wire;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.storage.internal.Internal;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * A worker on an environment node. It runs one trial of each task at a time, so that an
 * experiment's long runs hold up no search, and drops one that is no longer asked about. Runs on
 * the file pool.
 */
public final class TrialActor extends AbstractBehavior<TrialActor.Command> {
  /** What the actor is sent. */
  public interface Command {}

  private record Tick() implements Command {}

  private final TraceStore store;
  private final Map<String, TrialRun> runs = new TreeMap<>();

  /** Starts this many workers. */
  public static Behavior<Void> crew(TraceStore store, int workers) {
    return Behaviors.setup(
        context -> {
          for (int worker = 0; worker < workers; worker++) {
            ActorRef<Wire.ToWorker> ref =
                context.spawn(create(store), "worker-" + worker, ThreadPools.FILE).narrow();
            context.getSystem().receptionist().tell(Receptionist.register(Services.TRIALS, ref));
          }
          return Behaviors.empty();
        });
  }

  /** One worker, which registers nowhere. It needs the file pool. */
  @Internal
  public static Behavior<Command> create(TraceStore store) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  timers.startTimerWithFixedDelay(new Tick(), Duration.ofSeconds(1));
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
        .onMessage(Wire.Order.class, this::onOrder)
        .onMessage(Wire.Ask.class, this::onAsk)
        .onMessage(Wire.Chunk.class, chunk -> each(run -> run.receive(chunk)))
        .onMessage(Tick.class, tick -> each(TrialRun::advance))
        .onSignal(PostStop.class, signal -> each(TrialRun::close))
        .build();
  }

  private Behavior<Command> onOrder(Wire.Order order) {
    String task = ((Wire.Trial) order.work()).task();
    TrialRun last = runs.get(task);
    boolean sameOwner = last != null && last.order().owner().equals(order.owner());
    if (last != null && !sameOwner && !last.isOver()) {
      order
          .owner()
          .tell(
              new Wire.Answer(
                  getContext().getSelf().narrow(), order.ticket(), Wire.Stage.REFUSED, ""));
    } else if (last == null || !sameOwner || order.ticket() > last.order().ticket()) {
      var run =
          new TrialRun(
              order, getContext().getSelf().narrow(), store, NodeClock.of(getContext()), last);
      Optional.ofNullable(runs.put(task, run)).ifPresent(TrialRun::close);
      run.advance();
    }
    return this;
  }

  private Behavior<Command> onAsk(Wire.Ask ask) {
    ask.owner()
        .tell(
            runs.values().stream()
                .flatMap(run -> run.answer(ask).stream())
                .findFirst()
                .orElseGet(
                    () ->
                        new Wire.Answer(
                            getContext().getSelf().narrow(),
                            ask.ticket(),
                            Wire.Stage.UNKNOWN,
                            "")));
    return this;
  }

  private Behavior<Command> each(Consumer<TrialRun> action) {
    runs.values().forEach(action);
    return this;
  }
}
