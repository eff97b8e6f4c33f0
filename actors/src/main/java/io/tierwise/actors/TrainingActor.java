package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.receptionist.Receptionist;
import io.tierwise.replay.ExperienceReport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The training phase of a job: recruits environment nodes, passes their reports to the learner and
 * its weights back. Their links watch this actor, and end when it does.
 */
final class TrainingActor extends AbstractBehavior<TrainingActor.Command> {
  interface Command {}

  private record Tick() implements Command {}

  private record Listed(Set<ActorRef<EnvironmentActor.Command>> nodes) implements Command {}

  private record Unlinked(int index) implements Command {}

  private static final Duration TICK = Duration.ofMillis(500);

  private final Job job;
  private final ActorRef<LearnerActor.Command> learner;
  private final ActorRef<Wire.Fetch> traces;
  private final Duration patience;
  private final Tally tally;
  private final List<Feed> feeds = new ArrayList<>();
  private final Set<ActorRef<EnvironmentActor.Command>> unfit = new HashSet<>();
  private Set<ActorRef<EnvironmentActor.Command>> listed = Set.of();
  private LearnerActor.Snapshot snapshot;
  private long heardNanos = System.nanoTime();
  private long waitingRequests;
  private int waitingReports;

  /** The job fails if no environment is heard from for as long as {@code patience}. */
  static Behavior<Command> create(
      Job job,
      ActorRef<LearnerActor.Command> learner,
      ActorRef<Wire.Fetch> traces,
      LearnerActor.Snapshot initial,
      Duration patience) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  timers.startTimerWithFixedDelay(new Tick(), TICK);
                  context
                      .getSystem()
                      .receptionist()
                      .tell(
                          Receptionist.subscribe(
                              EnvironmentActor.KEY,
                              context.messageAdapter(
                                  Receptionist.Listing.class,
                                  listing ->
                                      new Listed(
                                          listing.getServiceInstances(EnvironmentActor.KEY)))));
                  return new TrainingActor(context, job, learner, traces, initial, patience);
                }));
  }

  private TrainingActor(
      ActorContext<Command> context,
      Job job,
      ActorRef<LearnerActor.Command> learner,
      ActorRef<Wire.Fetch> traces,
      LearnerActor.Snapshot initial,
      Duration patience) {
    super(context);
    this.job = job;
    this.learner = learner;
    this.traces = traces;
    this.patience = patience;
    snapshot = initial;
    tally = new Tally(job.spec().recipe().agents());
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessage(Wire.Report.class, this::onReport)
        .onMessage(LearnerActor.Learned.class, this::onLearned)
        .onMessage(Wire.Heartbeat.class, this::onHeartbeat)
        .onMessage(Wire.Abandon.class, abandon -> dismiss(abandon.index(), abandon.cause()))
        .onMessage(Unlinked.class, unlinked -> onUnlinked(feeds.get(unlinked.index())))
        .onMessage(Listed.class, this::onListed)
        .onMessage(Tick.class, tick -> onTick())
        .build();
  }

  private Behavior<Command> onListed(Listed listing) {
    listed = listing.nodes();
    unfit.retainAll(listed);
    feeds.stream()
        .filter(feed -> !feed.isLinked() && !listed.contains(feed.node()))
        .forEach(Feed::lose);
    return onTick();
  }

  private Behavior<Command> onTick() {
    if (System.nanoTime() - heardNanos > patience.toNanos()) {
      job.fail(
          "no environment node has answered for "
              + patience.toSeconds()
              + " s; see 'tierwise cluster status'");
      return Behaviors.stopped();
    }
    Set<ActorRef<EnvironmentActor.Command>> used =
        feeds.stream()
            .filter(feed -> !feed.isLost())
            .map(Feed::node)
            .collect(Collectors.toCollection(HashSet::new));
    for (ActorRef<EnvironmentActor.Command> node : listed) {
      if (used.size() < job.spec().environments() && !unfit.contains(node) && used.add(node)) {
        feeds.add(new Feed(node));
      }
    }
    for (int index = 0; index < feeds.size(); index++) {
      Feed feed = feeds.get(index);
      if (!feed.isLinked() && !feed.isLost()) {
        feed.node()
            .tell(
                new Wire.Assign(
                    job.id(), job.spec().format(), index, getContext().getSelf(), traces));
      }
    }
    publish();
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
    feed.heard(heartbeat, snapshot.weights());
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
    ExperienceReport report = learned.report().report();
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
      dismiss(learned.report().index(), refusal);
    }
    feeds.get(learned.report().index()).finished(refusal == null ? report.requests() : 0, lag);
    feeds.forEach(feed -> feed.push(snapshot.weights()));
    publish();
    if (10 * tally.requests() / job.spec().requests() > tenthsBefore) {
      job.log(
          String.format(
              Locale.ROOT,
              "Learned from %,d requests in %,d updates",
              tally.requests(),
              snapshot.updates()));
    }
    return tally.requests() >= job.spec().requests() && waitingReports == 0
        ? Behaviors.stopped()
        : this;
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
      feed.lose();
      unfit.add(feed.node());
      if (unfit.containsAll(listed) && feeds.stream().allMatch(Feed::isLost)) {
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
