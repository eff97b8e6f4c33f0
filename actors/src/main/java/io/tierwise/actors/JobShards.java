package io.tierwise.actors;

import akka.actor.typed.ActorSystem;
import akka.actor.typed.Behavior;
import akka.actor.typed.Terminated;
import akka.actor.typed.javadsl.Behaviors;
import akka.cluster.sharding.typed.javadsl.ClusterSharding;
import akka.cluster.sharding.typed.javadsl.Entity;
import akka.cluster.sharding.typed.javadsl.EntityTypeKey;
import io.tierwise.environments.job.TraceStore;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;

/**
 * Spreads jobs and their agents over the learners that share a job store. Sharding says where a job
 * runs; whether it may is for the store to say. Safe from any thread.
 */
public final class JobShards {
  interface Command {}

  private enum Local implements Command {
    HAND_OVER
  }

  private final ClusterSharding sharding;
  private final EntityTypeKey<Command> jobs;
  private final EntityTypeKey<AgentActor.Command> agents;
  private final Function<String, Optional<Job>> claim;
  private final TraceStore store;
  private final Duration patience;

  /**
   * Offers this node.
   *
   * @param role the one that this store's learners have
   * @param claim takes the job with an id for this node, if nobody holds it; it may block
   * @param patience how long a job waits for an environment
   */
  public JobShards(
      ActorSystem<?> system,
      String role,
      Function<String, Optional<Job>> claim,
      TraceStore store,
      Duration patience) {
    this.claim = claim;
    this.store = store;
    this.patience = patience;
    sharding = ClusterSharding.get(system);
    jobs = EntityTypeKey.create(Command.class, "jobs-" + role);
    agents = EntityTypeKey.create(AgentActor.Command.class, "agents-" + role);
    sharding.init(
        Entity.of(agents, entity -> AgentActor.create())
            .withRole(role)
            .withEntityProps(Dispatchers.AGENT));
    sharding.init(
        Entity.of(jobs, entity -> idle(entity.getEntityId()))
            .withRole(role)
            .withStopMessage(Local.HAND_OVER)
            .withEntityProps(Dispatchers.FILE));
  }

  /** Has some learner look at a job that nobody holds. It may be lost, and is safe to repeat. */
  public void wake(String jobId) {
    sharding.entityRefFor(jobs, jobId).tell(new Wire.Wake());
  }

  private Behavior<Command> idle(String jobId) {
    return Behaviors.receive(
        (context, command) -> {
          Optional<Job> job = command == Local.HAND_OVER ? Optional.empty() : claim.apply(jobId);
          if (job.isEmpty()) {
            return Behaviors.stopped();
          }
          SpreadAgents.Directory directory = (learner, id) -> sharding.entityRefFor(agents, id);
          context.watch(
              context.spawn(JobActor.create(job.get(), store, patience, directory), "attempt"));
          return running(job.get());
        });
  }

  private static Behavior<Command> running(Job job) {
    return Behaviors.receive(Command.class)
        .onMessageEquals(
            Local.HAND_OVER,
            () -> {
              job.lose("its learner is handing it over");
              return Behaviors.stopped();
            })
        .onAnyMessage(wake -> Behaviors.same())
        .onSignal(Terminated.class, signal -> Behaviors.stopped())
        .build();
  }
}
