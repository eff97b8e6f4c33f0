package io.tierwise.actors;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.receptionist.Receptionist;
import io.tierwise.actors.LearnerActor.Command;
import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.bandwidth.Tuning;
import io.tierwise.environments.job.JobHistory;
import io.tierwise.environments.job.JobPolicy;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.learners.tune.BayesianSearch;
import io.tierwise.policies.bandwidth.Search;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The learner of a bandwidth job. It proposes a batch of trials, hands them to workers, and saves
 * all finished trials before the next batch. Runs on the training dispatcher.
 */
final class TuningActor extends AbstractBehavior<Command> {
  private enum Local implements Command {
    START,
    TICK
  }

  private record Listed(Set<ActorRef<TrialActor.Command>> workers) implements Command {}

  private record Order(ActorRef<TrialActor.Command> worker, long sentNanos, long lapseNanos) {}

  /** A trial is sent again after this long. The first answer counts, so a slow one is not lost. */
  private static final Duration LAPSE = Duration.ofSeconds(5);

  private final Job job;
  private final String spec;
  private final Duration patience;
  private final Search search = new BayesianSearch();
  private final TrialWorkers workers;
  private final List<Search.Tried> done = new ArrayList<>();

  /** By place in the batch. */
  private final Map<Integer, Double> costs = new TreeMap<>();

  private final Map<Integer, Order> orders = new HashMap<>();
  private List<List<Double>> batch = List.of();
  private @Nullable Tuning tuning;
  private long heardNanos = System.nanoTime();

  /** The job fails if no worker answers for as long as {@code patience}. */
  static Behavior<Command> create(Job job, Duration patience) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  context.getSelf().tell(Local.START);
                  timers.startTimerWithFixedDelay(Local.TICK, Duration.ofMillis(200));
                  context
                      .getSystem()
                      .receptionist()
                      .tell(
                          Receptionist.subscribe(
                              TrialActor.KEY,
                              context.messageAdapter(
                                  Receptionist.Listing.class,
                                  listing ->
                                      new Listed(listing.getServiceInstances(TrialActor.KEY)))));
                  return new TuningActor(context, job, patience);
                }));
  }

  private TuningActor(ActorContext<Command> context, Job job, Duration patience) {
    super(context);
    this.job = job;
    this.patience = patience;
    spec = job.spec().format();
    workers =
        new TrialWorkers(
            job.spec().environments(), worker -> NodeName.of(worker, context.getSystem()));
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessageEquals(Local.START, () -> guarded(this::onStart))
        .onMessageEquals(Local.TICK, () -> guarded(this::onTick))
        .onMessage(Listed.class, listed -> guarded(() -> workers.list(listed.workers())))
        .onMessage(Wire.PointCost.class, answer -> guarded(() -> onCost(answer)))
        .build();
  }

  private Behavior<Command> guarded(Runnable step) {
    try {
      step.run();
    } catch (RuntimeException | OutOfMemoryError e) {
      job.fail(Job.cause(e));
    }
    return job.ended() ? Behaviors.stopped() : this;
  }

  private void onStart() {
    tuning = job.spec().tuning();
    job.ledger().latest().ifPresent(saved -> done.addAll(saved.trials()));
    if (!done.isEmpty()) {
      job.log("Going on from the checkpoint at " + done.size() + " trials");
    }
    job.saved(done.size(), 0);
    job.ledger().scale(JobHistory.Probe.TIME_PER_MB, Map.of());
    job.enter(JobStatus.TRAINING, "Tuning on " + job.spec().describeTraining());
    nextBatch();
  }

  private void onTick() {
    if (System.nanoTime() - heardNanos > patience.toNanos()) {
      job.fail("no environment node has answered for " + patience.toSeconds() + " s");
    }
    hand();
  }

  private void onCost(Wire.PointCost answer) {
    heardNanos = System.nanoTime();
    int place = answer.trial() - done.size();
    boolean awaited = place >= 0 && place < batch.size() && !costs.containsKey(place);
    workers.answered(answer.worker(), awaited);
    if (!answer.failure().isEmpty()) {
      job.fail("trial " + (answer.trial() + 1) + " failed: " + answer.failure());
    } else if (awaited) {
      costs.put(place, answer.cost());
      if (costs.size() == batch.size()) {
        save();
        nextBatch();
      }
    }
  }

  private void save() {
    costs.forEach((place, cost) -> done.add(new Search.Tried(batch.get(place), cost)));
    Checkpoint checkpoint = Checkpoint.ofTrials(done);
    job.ledger().save(checkpoint);
    job.saved(done.size(), 1);
    double least = done.stream().mapToDouble(Search.Tried::cost).min().orElseThrow();
    job.ledger().score(checkpoint, 1e3 * Math.exp(least));
  }

  private void nextBatch() {
    Tuning running = requireNonNull(tuning);
    job.update(
        new JobStatus.Training(
            done.size(), 0, 0, 0, 0, 0, 0, List.of(), workers.status(), List.of()));
    costs.clear();
    orders.clear();
    batch = running.nextBatch(search, done);
    heardNanos = System.nanoTime();
    if (batch.isEmpty()) {
      job.enter(
          JobStatus.EVALUATING,
          "Tuning the baselines alike, and evaluating on " + job.spec().describeHoldout());
      List<FlowResult> results = running.compare(running.best(done), search, job::checkRunning);
      job.succeed(JobPolicy.tuned(job.spec(), done, job.id(), results), results);
    }
    hand();
  }

  private void hand() {
    for (int place = 0; place < batch.size(); place++) {
      Order order = orders.get(place);
      if (costs.containsKey(place)
          || (order != null && System.nanoTime() - order.sentNanos() < order.lapseNanos())) {
        continue;
      } else if (order != null) {
        workers.lapsed(order.worker());
      }
      ActorRef<TrialActor.Command> worker = workers.next().orElse(null);
      // The first listing takes a moment, which is no wait to speak of.
      boolean waits = worker == null && System.nanoTime() - heardNanos > 1_000_000_000;
      job.await(waits ? "an environment node" : null);
      if (worker != null) {
        double[] point = batch.get(place).stream().mapToDouble(Double::doubleValue).toArray();
        worker.tell(
            new Wire.TryPoint(spec, done.size() + place, point, getContext().getSelf().narrow()));
        // Longer each time, or the repeats of a slow trial would pile up at the workers.
        long lapseNanos = order == null ? LAPSE.toNanos() : 2 * order.lapseNanos();
        orders.put(place, new Order(worker, System.nanoTime(), lapseNanos));
      }
    }
  }
}
