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
import io.tierwise.environments.experiment.TrialOutcome;
import io.tierwise.environments.experiment.TrialSpec;
import io.tierwise.environments.job.TraceStore;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Hands an experiment's trials to workers, one each at a time. An order is repeated until its
 * outcome is in, so any message may be lost. It stops when the experiment is over.
 */
public final class ExperimentActor extends AbstractBehavior<ExperimentActor.Command> {
  /** What the actor is sent. */
  public interface Command {}

  private enum Tick implements Command {
    TICK
  }

  private record Workers(Set<ActorRef<TrialActor.Command>> all) implements Command {}

  /** A trial that takes its nodes down must not take them all. */
  private static final int LIMIT_ATTEMPTS = 3;

  private static final Duration LIMIT_UNASKED = Duration.ofMinutes(1);

  private final ExperimentJob job;
  private final TraceStore store;
  private final Duration patience;
  private final ActorRef<Wire.Fetch> files;
  private final Deque<Integer> waiting = new ArrayDeque<>();
  private final int[] attempts;
  private final Map<ActorRef<TrialActor.Command>, Integer> orders = new HashMap<>();

  /** When each listed worker last answered, or was first listed. */
  private final Map<ActorRef<TrialActor.Command>, Long> heardNanos = new HashMap<>();

  private long attendedNanos = System.nanoTime();

  /** A worker that is silent for {@code patience} loses its trial; if all are, the job fails. */
  public static Behavior<Command> create(ExperimentJob job, TraceStore store, Duration patience) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  timers.startTimerWithFixedDelay(Tick.TICK, Duration.ofMillis(500));
                  context
                      .getSystem()
                      .receptionist()
                      .tell(
                          Receptionist.subscribe(
                              TrialActor.KEY,
                              context.messageAdapter(
                                  Receptionist.Listing.class,
                                  listing ->
                                      new Workers(listing.getServiceInstances(TrialActor.KEY)))));
                  return new ExperimentActor(context, job, store, patience);
                }));
  }

  private ExperimentActor(
      ActorContext<Command> context, ExperimentJob job, TraceStore store, Duration patience) {
    super(context);
    this.job = job;
    this.store = store;
    store.hold(job.files());
    this.patience = patience;
    files =
        context.spawn(TraceSource.create(job.files(), store, job::fail), "files", Dispatchers.FILE);
    attempts = new int[job.trials().size()];
    IntStream.range(0, attempts.length).forEach(waiting::add);
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessage(Workers.class, this::onWorkers)
        .onMessage(Wire.TrialState.class, this::onState)
        .onMessageEquals(Tick.TICK, this::onTick)
        .onSignal(
            PostStop.class,
            signal -> {
              job.fail("its learner stopped or was put out of the cluster");
              store.release(job.files());
              return this;
            })
        .build();
  }

  private Behavior<Command> onWorkers(Workers workers) {
    heardNanos.keySet().retainAll(workers.all());
    workers.all().forEach(worker -> heardNanos.putIfAbsent(worker, System.nanoTime()));
    return this;
  }

  private Behavior<Command> onTick() {
    if (job.unasked().compareTo(LIMIT_UNASKED) > 0) {
      job.fail("nobody has asked for its results for a minute");
    } else if (isLate(attendedNanos)) {
      job.fail("no environment node has answered for " + patience.toSeconds() + " s");
    }
    if (job.isOver()) {
      return Behaviors.stopped();
    }
    for (ActorRef<TrialActor.Command> worker : List.copyOf(orders.keySet())) {
      if (!answers(worker)) {
        lose(worker);
      }
    }
    heardNanos.keySet().forEach(this::order);
    return this;
  }

  private Behavior<Command> onState(Wire.TrialState state) {
    ActorRef<TrialActor.Command> worker = state.worker();
    attendedNanos = System.nanoTime();
    heardNanos.replace(worker, attendedNanos);
    Integer trial = orders.get(worker);
    if (trial == null || trial != state.trial()) {
      return this;
    } else if (state.refused()) {
      orders.remove(worker);
      waiting.addFirst(trial);
    } else if (!state.outcome().isEmpty()) {
      orders.remove(worker);
      job.end(trial, node(worker), TrialOutcome.parse(state.outcome()));
      order(worker);
    }
    return this;
  }

  private void order(ActorRef<TrialActor.Command> worker) {
    if (!orders.containsKey(worker) && !waiting.isEmpty() && answers(worker)) {
      orders.put(worker, waiting.remove());
    }
    Integer trial = orders.get(worker);
    worker.tell(
        trial == null
            ? new Wire.Roll(getContext().getSelf())
            : new Wire.RunTrial(
                job.id(),
                trial,
                TrialSpec.format(List.of(job.trials().get(trial))),
                getContext().getSelf(),
                files));
  }

  private void lose(ActorRef<TrialActor.Command> worker) {
    int trial = requireNonNull(orders.remove(worker));
    if (++attempts[trial] < LIMIT_ATTEMPTS) {
      waiting.addFirst(trial);
    } else {
      job.end(
          trial,
          node(worker),
          TrialOutcome.failed("its node was lost " + LIMIT_ATTEMPTS + " times"));
    }
  }

  private boolean answers(ActorRef<TrialActor.Command> worker) {
    Long heard = heardNanos.get(worker);
    return heard != null && !isLate(heard);
  }

  private boolean isLate(long sinceNanos) {
    return System.nanoTime() - sinceNanos > patience.toNanos();
  }

  private String node(ActorRef<?> worker) {
    return NodeName.of(worker, getContext().getSystem());
  }
}
