package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.DispatcherSelector;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.receptionist.Receptionist;
import akka.actor.typed.receptionist.ServiceKey;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.TraceStore;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Offers a node to the cluster's jobs, and gives each one a link and a replay of its traces or the
 * node's volume.
 */
public final class EnvironmentActor extends AbstractBehavior<EnvironmentActor.Command> {
  /** What the actor is sent. */
  public interface Command {}

  private record Unlinked(String key, @Nullable ActorRef<TraceReplay.Command> replay)
      implements Command {}

  static final ServiceKey<Command> KEY = ServiceKey.create(Command.class, "environment");
  private static final int LIMIT_JOBS = 16;

  /** A job that has just ended may hold the volume a moment longer, so the next may ask again. */
  private static final int LIMIT_ASKS = 5;

  private final TraceStore store;
  private final Outboxes outboxes;
  private final Set<String> running = new HashSet<>();
  private final @Nullable LiveVolume volume;
  private int asks;

  public static Behavior<Command> create(
      TraceStore store, Outboxes outboxes, @Nullable LiveVolume volume) {
    return Behaviors.setup(
        context -> {
          context.getSystem().receptionist().tell(Receptionist.register(KEY, context.getSelf()));
          if (volume != null) {
            context
                .getSystem()
                .receptionist()
                .tell(Receptionist.register(key(volume.ref().name()), context.getSelf()));
          }
          return new EnvironmentActor(context, store, outboxes, volume);
        });
  }

  static ServiceKey<Command> key(String volumeName) {
    return ServiceKey.create(Command.class, "volume-" + volumeName);
  }

  private EnvironmentActor(
      ActorContext<Command> context,
      TraceStore store,
      Outboxes outboxes,
      @Nullable LiveVolume volume) {
    super(context);
    this.store = store;
    this.outboxes = outboxes;
    this.volume = volume;
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessage(Wire.Assign.class, this::onAssign)
        .onMessage(Unlinked.class, this::onUnlinked)
        .build();
  }

  private Behavior<Command> onAssign(Wire.Assign assignment) {
    String key = assignment.jobId() + "/" + assignment.index();
    if (running.contains(key)) {
      return this;
    }
    try {
      if (running.size() == LIMIT_JOBS) {
        throw new IllegalStateException("it already works on " + LIMIT_JOBS + " jobs");
      }
      start(key, assignment);
    } catch (RuntimeException e) {
      assignment.job().tell(new Wire.Abandon(assignment.index(), Job.cause(e)));
    }
    return this;
  }

  private void start(String key, Wire.Assign assignment) {
    JobSpec spec = JobSpec.parse(assignment.spec());
    Outbox outbox = new Outbox(assignment.index(), spec.agents());
    // Each environment explores with a random stream of its own.
    long seed = spec.seed() + 1 + assignment.index();
    Acting acting =
        spec.schedule() == null
            ? new TieringActing(spec, assignment.index(), seed)
            : new ScheduleActing(spec, seed, outbox);
    LiveVolume.Lease lease = null;
    if (!spec.volumes().isEmpty()) {
      lease = lease(assignment.jobId(), spec);
      if (lease == null) {
        return;
      }
    }
    outboxes.add(assignment.jobId(), outbox);
    ActorRef<LearnerLink.Command> link =
        getContext()
            .spawnAnonymous(
                LearnerLink.create(assignment, acting, outbox, spec.isLive() ? lease : null));
    ActorRef<TraceReplay.Command> replay =
        spec.isLive()
            ? null
            : getContext()
                .spawnAnonymous(
                    TraceReplay.create(assignment, spec, store, acting, lease),
                    DispatcherSelector.fromConfig("tierwise.replay-dispatcher"));
    getContext().watchWith(link, new Unlinked(key, replay));
    running.add(key);
  }

  /** Null if the job should ask again. */
  private LiveVolume.@Nullable Lease lease(String jobId, JobSpec spec) {
    if (volume == null || !spec.volumes().contains(volume.ref().name())) {
      throw new IllegalStateException("it has none of the job's volumes");
    }
    volume.ref().checkFits(spec);
    Optional<LiveVolume.Lease> lease = volume.lease(jobId, spec);
    if (lease.isEmpty() && ++asks < LIMIT_ASKS) {
      return null;
    }
    asks = 0;
    String name = volume.ref().name();
    return lease.orElseThrow(
        () -> new IllegalStateException("volume '" + name + "' is in another job"));
  }

  private Behavior<Command> onUnlinked(Unlinked unlinked) {
    running.remove(unlinked.key());
    if (unlinked.replay() != null) {
      getContext().stop(unlinked.replay());
    }
    return this;
  }
}
