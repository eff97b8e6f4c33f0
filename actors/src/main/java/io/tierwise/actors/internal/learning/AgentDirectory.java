package io.tierwise.actors.internal.learning;

import akka.actor.typed.RecipientRef;
import akka.actor.typed.javadsl.ActorContext;
import io.tierwise.actors.internal.wire.ThreadPools;
import io.tierwise.actors.internal.wire.Wire;

/** Finds or starts the agent with an id. */
public interface AgentDirectory {
  /** Agents as children of the job's learner, for a job outside any cluster. */
  AgentDirectory LOCAL =
      (context, id) -> context.spawnAnonymous(AgentActor.create(), ThreadPools.AGENT);

  RecipientRef<Wire.ToAgent> find(ActorContext<?> context, String id);
}
