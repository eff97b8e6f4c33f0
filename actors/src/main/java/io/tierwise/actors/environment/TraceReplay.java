package io.tierwise.actors.environment;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.javadsl.TimerScheduler;
import io.tierwise.actors.files.Download;
import io.tierwise.actors.protocol.FailureMessages;
import io.tierwise.actors.protocol.Wire;
import io.tierwise.actors.time.NodeClock;
import io.tierwise.environments.job.Acting;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.NetworkPlan;
import io.tierwise.environments.job.TraceStore;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Fetches a job's traces, then steps its environment, as fast as the learner and the job's pace
 * allow. Runs on the replay pool.
 */
public final class TraceReplay extends AbstractBehavior<Wire.ToReplay> {

  private enum Local implements Wire.ToReplay {
    FETCH,
    STEP
  }

  private interface Work {
    void run() throws IOException;
  }

  private static final Duration RETRY = Duration.ofSeconds(2);
  private static final int LIMIT_STEP_REQUESTS = 250;

  /** A real replay sleeps through think times, and a step must not delay a stop. */
  private static final int LIMIT_REAL_STEP_REQUESTS = 10;

  private final TimerScheduler<Wire.ToReplay> timers;
  private final Wire.Assign assignment;
  private final JobSpec spec;
  private final TraceStore store;
  private final Acting acting;
  private final Outbox outbox;
  private final LiveVolume.@Nullable Lease scratch;
  private final Download download;
  private Acting.@Nullable Replay environment;
  private final NodeClock clock;
  private long dueNanos;

  /** {@code scratch} is the volume to replay on, if any. The replay restores and closes it. */
  public static Behavior<Wire.ToReplay> create(
      Wire.Assign assignment,
      JobSpec spec,
      TraceStore store,
      Acting acting,
      Outbox outbox,
      LiveVolume.@Nullable Lease scratch) {
    return Behaviors.setup(
        context ->
            Behaviors.withTimers(
                timers -> {
                  store.hold(spec);
                  context.getSelf().tell(Local.FETCH);
                  return new TraceReplay(
                      context, timers, assignment, spec, store, acting, outbox, scratch);
                }));
  }

  private TraceReplay(
      ActorContext<Wire.ToReplay> context,
      TimerScheduler<Wire.ToReplay> timers,
      Wire.Assign assignment,
      JobSpec spec,
      TraceStore store,
      Acting acting,
      Outbox outbox,
      LiveVolume.@Nullable Lease scratch) {
    super(context);
    this.timers = timers;
    this.assignment = assignment;
    this.spec = spec;
    this.store = store;
    this.acting = acting;
    this.outbox = outbox;
    clock = NodeClock.of(context);
    this.scratch = scratch;
    ActorRef<Wire.Chunk> self = context.getSelf().narrow();
    download =
        new Download(
            spec.traces(),
            store,
            (sha256, offset) -> assignment.traces().tell(new Wire.Fetch(sha256, offset, self)));
  }

  @Override
  public Receive<Wire.ToReplay> createReceive() {
    return newReceiveBuilder()
        .onMessageEquals(Local.FETCH, () -> attempt(this::onFetch))
        .onMessage(Wire.Chunk.class, chunk -> attempt(() -> onChunk(chunk)))
        .onMessageEquals(Local.STEP, () -> attempt(this::onStep))
        .onSignal(PostStop.class, signal -> onStop())
        .build();
  }

  private Behavior<Wire.ToReplay> attempt(Work work) {
    try {
      work.run();
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      Wire.Abandon notice = new Wire.Abandon(assignment.index(), FailureMessages.of(e));
      // Repeated until the job dismisses the link, because the link's heartbeats would hide a lost
      // notice.
      return Behaviors.withTimers(
          retries -> {
            retries.startTimerWithFixedDelay(Local.FETCH, Duration.ZERO, RETRY);
            return Behaviors.receive(Wire.ToReplay.class)
                .onAnyMessage(
                    any -> {
                      assignment.job().tell(notice);
                      return Behaviors.same();
                    })
                .onSignal(PostStop.class, signal -> onStop())
                .build();
          });
    }
    return this;
  }

  private void onFetch() throws IOException {
    if (download.askForMore()) {
      timers.startSingleTimer(Local.FETCH, RETRY);
      return;
    }
    timers.cancel(Local.FETCH);
    environment = acting.replay(store, scratch == null ? null : scratch.testbed(), outbox::wants);
    dueNanos = clock.nanos();
    getContext().getSelf().tell(Local.STEP);
  }

  private void onChunk(Wire.Chunk chunk) throws IOException {
    if (download.take(chunk)) {
      onFetch();
    }
  }

  private void onStep() {
    int pace = ((NetworkPlan) spec.plan()).requestsPerSecond();
    int most = scratch == null ? LIMIT_STEP_REQUESTS : LIMIT_REAL_STEP_REQUESTS;
    int requests = pace == 0 ? most : Math.min(most, 1 + pace / 20);
    ActorRef<Wire.ToReplay> self = getContext().getSelf();
    if (!requireNonNull(environment).step(requests, () -> self.tell(Local.STEP))) {
      return;
    }
    long nowNanos = clock.nanos();
    // Timers are coarse, so the replay catches up on a little lateness. It does not catch up on a
    // long pause, which would cause a burst.
    dueNanos =
        Math.max(dueNanos, nowNanos - 100_000_000)
            + (pace == 0 ? 0 : requests * 1_000_000_000L / pace);
    if (dueNanos > nowNanos) {
      timers.startSingleTimer(Local.STEP, Duration.ofNanos(dueNanos - nowNanos));
    } else {
      getContext().getSelf().tell(Local.STEP);
    }
  }

  private Behavior<Wire.ToReplay> onStop() throws IOException {
    if (scratch != null) {
      scratch.restore();
      scratch.close();
    }
    store.release(spec);
    if (environment != null) {
      environment.close();
    }
    download.close();
    return this;
  }
}
