package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.receptionist.Receptionist;
import akka.actor.typed.receptionist.ServiceKey;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.tiering.Result;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.replay.Gathered;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;

/**
 * The training phase of a job: recruits environment nodes, passes their reports to the learner and
 * its weights back. Their links watch this actor, and end when it does.
 */
final class TrainingActor extends AbstractBehavior<TrainingActor.Command> {
  interface Command {}

  private record Tick() implements Command {}

  private record Listed(String key, Set<ActorRef<EnvironmentActor.Command>> nodes)
      implements Command {}

  private record Unlinked(int index) implements Command {}

  private static final Duration TICK = Duration.ofMillis(500);
  private static final int LIMIT_QUIET_TICKS = 10;

  /** Between two pushes that no report has earned, over all environments. */
  private static final long PUSH_GAP_NANOS = 2_000_000;

  private final Job job;
  private final String specText;
  private final ActorRef<LearnerActor.Command> learner;
  private final ActorRef<Wire.Fetch> traces;
  private final Duration patience;
  private final Tally tally;
  private final List<Feed> feeds = new ArrayList<>();
  private final Roster roster;
  private final CreditLine credit = new CreditLine();

  private LearnerActor.Snapshot snapshot;
  private long heardNanos = System.nanoTime();
  private long waitingRequests;
  private int waitingReports;
  private int lonelyTicks;

  /**
   * Unless it is live, the job fails if no environment is heard from for as long as {@code
   * patience}.
   */
  static Behavior<Command> create(
      Job job,
      ActorRef<LearnerActor.Command> learner,
      ActorRef<Wire.Fetch> traces,
      LearnerActor.Snapshot initial,
      Tally tally,
      Duration patience) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  timers.startTimerWithFixedDelay(new Tick(), TICK);
                  ActorRef<Receptionist.Listing> listings =
                      context.messageAdapter(Receptionist.Listing.class, TrainingActor::listed);
                  for (ServiceKey<EnvironmentActor.Command> key : Roster.keys(job.spec())) {
                    context.getSystem().receptionist().tell(Receptionist.subscribe(key, listings));
                  }
                  return new TrainingActor(context, job, learner, traces, initial, tally, patience);
                }));
  }

  private static Listed listed(Receptionist.Listing listing) {
    String key = listing.getKey().id();
    return new Listed(
        key, listing.getServiceInstances(ServiceKey.create(EnvironmentActor.Command.class, key)));
  }

  private TrainingActor(
      ActorContext<Command> context,
      Job job,
      ActorRef<LearnerActor.Command> learner,
      ActorRef<Wire.Fetch> traces,
      LearnerActor.Snapshot initial,
      Tally tally,
      Duration patience) {
    super(context);
    this.job = job;
    specText = job.spec().format();
    this.learner = learner;
    this.traces = traces;
    this.patience = patience;
    snapshot = initial;
    roster = new Roster(job.spec(), job.attempt().turn(), feeds, context.getSystem());
    this.tally = tally;
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessage(Wire.Report.class, this::onReport)
        .onMessage(LearnerActor.Learned.class, this::onLearned)
        .onMessage(Wire.Heartbeat.class, this::onHeartbeat)
        .onMessage(Wire.Abandon.class, abandon -> dismiss(abandon.index(), abandon.cause()))
        .onMessage(Unlinked.class, unlinked -> onUnlinked(feeds.get(unlinked.index())))
        .onMessage(Wire.Busy.class, this::onBusy)
        .onMessage(Listed.class, this::onListed)
        .onMessage(Tick.class, tick -> onTick())
        .onMessage(Wire.Measured.class, this::onMeasured)
        .onMessage(Wire.Estimated.class, this::onEstimated)
        .onSignal(PostStop.class, signal -> onStop())
        .build();
  }

  private Behavior<Command> onListed(Listed listing) {
    roster.list(listing.key(), listing.nodes());
    return onTick();
  }

  private Behavior<Command> onTick() {
    if (job.spec().isLive()) {
      job.await(roster.awaited().orElse(null));
    } else if (System.nanoTime() - heardNanos > patience.toNanos()) {
      job.fail(
          "no environment node has answered for "
              + patience.toSeconds()
              + " s; see 'tierwise cluster status'");
      return Behaviors.stopped();
    } else {
      boolean alone = feeds.stream().noneMatch(feed -> feed.isLinked() && !feed.isLost());
      job.await(alone && ++lonelyTicks > LIMIT_QUIET_TICKS ? "a free environment node" : null);
    }
    roster.recruit();
    for (int index = 0; index < feeds.size(); index++) {
      Feed feed = feeds.get(index);
      if (!feed.isLinked() && !feed.isLost()) {
        feed.node()
            .tell(
                new Wire.Assign(
                    job.id(),
                    job.attempt().number(),
                    specText,
                    index,
                    getContext().getSelf(),
                    traces));
      }
    }
    publish();
    return this;
  }

  private Behavior<Command> onBusy(Wire.Busy busy) {
    heardNanos = System.nanoTime();
    roster.passOver(feeds.get(busy.index()));
    return this;
  }

  private Behavior<Command> onHeartbeat(Wire.Heartbeat heartbeat) {
    Feed feed = feeds.get(heartbeat.index());
    if (feed.isLost()) {
      heartbeat.link().tell(new Wire.Dismiss());
      return this;
    } else if (!feed.isLinked()) {
      getContext().watchWith(heartbeat.link(), new Unlinked(heartbeat.index()));
      job.log("Environment " + feed.name() + " joined");
    }
    heardNanos = System.nanoTime();
    lonelyTicks = 0;
    feed.heard(heartbeat, snapshot.weights(), PUSH_GAP_NANOS * feeds.size());
    credit.turn(feed, waitingReports);
    return this;
  }

  private Behavior<Command> onReport(Wire.Report report) {
    if (tally.requests() + waitingRequests < job.spec().requests()
        && feeds.get(report.index()).admit(report.sequence())) {
      waitingRequests += report.report().requests();
      waitingReports++;
      learner.tell(new LearnerActor.Learn(report, getContext().getSelf()));
    }
    return this;
  }

  private Behavior<Command> onLearned(LearnerActor.Learned learned) {
    Gathered report = learned.report().report();
    long lag = snapshot.weights().version() - learned.report().version();
    long tenthsBefore = 10 * tally.requests() / job.spec().requests();
    waitingRequests -= report.requests();
    waitingReports--;
    snapshot = learned.snapshot();
    String refusal = learned.refusal();
    if (refusal == null) {
      tally.took(report, lag);
    } else {
      tally.rejected(report);
      // Before the dismissal, which may end the job and so its counting.
      publish();
      dismiss(learned.report().index(), refusal);
    }
    Feed source = feeds.get(learned.report().index());
    source.finished(refusal == null ? report.requests() : 0, lag);
    source.push(snapshot.weights(), 0);
    credit.turn(source, waitingReports);
    feeds.forEach(feed -> feed.push(snapshot.weights(), PUSH_GAP_NANOS * feeds.size()));
    publish();
    if (10 * tally.requests() / job.spec().requests() > tenthsBefore) {
      job.log(
          String.format(
              Locale.ROOT,
              "Learned from %,d %s in %,d updates",
              tally.requests(),
              job.status().unit(),
              snapshot.updates()));
    }
    boolean done = tally.requests() >= job.spec().requests() && waitingReports == 0;
    if (job.spec().isLive()) {
      publishLive(done);
    }
    return done ? Behaviors.stopped() : this;
  }

  /** A live job has nothing held out to evaluate on, so it succeeds with what was measured. */
  private void publishLive(boolean done) {
    List<Result> measured = feeds.stream().flatMap(feed -> feed.measured().stream()).toList();
    Wire.NewWeights weights = snapshot.weights();
    long requests = tally.requests();
    JobSpec spec = job.spec();
    Supplier<StoredPolicy> policy = () -> weights.livePolicy(spec, job.id(), requests, measured);
    if (done) {
      job.succeed(policy.get(), measured, List.of());
    } else {
      job.learned(policy, measured);
    }
  }

  private Behavior<Command> onMeasured(Wire.Measured measured) {
    feeds.get(measured.index()).measured(measured.result());
    return this;
  }

  private Behavior<Command> onEstimated(Wire.Estimated estimated) {
    feeds.get(estimated.index()).estimated(estimated.estimate());
    return this;
  }

  /** Links that hear neither message take it that the learner was lost. */
  private Behavior<Command> onStop() {
    if (job.isGivenUp()) {
      feeds.forEach(feed -> feed.tell(new Wire.Dismiss()));
    } else if (job.status().state().equals(JobStatus.SUCCEEDED)) {
      feeds.forEach(feed -> feed.tell(new Wire.Keep(snapshot.weights())));
    }
    return this;
  }

  private Behavior<Command> onUnlinked(Feed feed) {
    if (!feed.isLost()) {
      feed.lose();
      job.log("Environment " + feed.name() + " left");
    }
    return this;
  }

  /** Goes on without a node that cannot do the job, or fails with its cause if no other can. */
  private Behavior<Command> dismiss(int index, String cause) {
    Feed feed = feeds.get(index);
    if (!feed.isLost()) {
      feed.tell(new Wire.Dismiss());
      if (!roster.goesOnWithout(feed)) {
        job.fail("environment " + feed.name() + ": " + cause);
      }
      job.log("Environment " + feed.name() + " cannot go on: " + cause);
    }
    return this;
  }

  private void publish() {
    job.update(
        tally.status(snapshot, feeds.stream().filter(Feed::isLinked).map(Feed::status).toList()));
  }
}
