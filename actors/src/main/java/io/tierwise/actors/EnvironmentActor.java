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
import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import java.util.HashSet;
import java.util.Set;

/** Offers a node to the cluster's jobs, and gives each one a link and a replay of its traces. */
public final class EnvironmentActor extends AbstractBehavior<EnvironmentActor.Command> {
  /** What the actor is sent. */
  public interface Command {}

  private record Unlinked(String key, ActorRef<TraceReplay.Command> replay) implements Command {}

  static final ServiceKey<Command> KEY = ServiceKey.create(Command.class, "environment");
  private static final int LIMIT_JOBS = 16;

  private final TraceStore store;
  private final Outboxes outboxes;
  private final Set<String> running = new HashSet<>();

  public static Behavior<Command> create(TraceStore store, Outboxes outboxes) {
    return Behaviors.setup(
        context -> {
          context.getSystem().receptionist().tell(Receptionist.register(KEY, context.getSelf()));
          return new EnvironmentActor(context, store, outboxes);
        });
  }

  private EnvironmentActor(ActorContext<Command> context, TraceStore store, Outboxes outboxes) {
    super(context);
    this.store = store;
    this.outboxes = outboxes;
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
    Recipe recipe = spec.recipe();
    // Each environment explores with a random stream of its own.
    Agents agents =
        new Agents(recipe, recipe.randomWeights(spec.seed()), spec.seed() + 1 + assignment.index());
    Outbox outbox = new Outbox(assignment.index(), recipe.agents());
    outboxes.add(assignment.jobId(), outbox);
    ActorRef<LearnerLink.Command> link =
        getContext().spawnAnonymous(LearnerLink.create(assignment, recipe, agents, outbox));
    ActorRef<TraceReplay.Command> replay =
        getContext()
            .spawnAnonymous(
                TraceReplay.create(assignment, spec, store, () -> recipe.create(agents)),
                DispatcherSelector.fromConfig("tierwise.replay-dispatcher"));
    getContext().watchWith(link, new Unlinked(key, replay));
    running.add(key);
  }

  private Behavior<Command> onUnlinked(Unlinked unlinked) {
    running.remove(unlinked.key());
    getContext().stop(unlinked.replay());
    return this;
  }
}
