package io.tierwise.cluster;

import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.Props;
import akka.actor.typed.javadsl.Behaviors;
import io.tierwise.actors.EnvironmentActor;
import io.tierwise.actors.LiveVolume;
import io.tierwise.actors.Outboxes;
import io.tierwise.actors.TrialActor;
import io.tierwise.actors.internal.wire.ThreadPools;
import io.tierwise.cluster.internal.link.Door;
import io.tierwise.cluster.internal.link.Uplink;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.policies.auto.Estimate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An environment node that is no learner. It is no member of Akka's cluster, but calls one that is.
 */
final class Outpost implements Presence {
  private final ActorSystem<Void> system;
  private final String address;
  private final Uplink uplink;
  private final MemberLog members;

  Outpost(
      NodeSettings settings,
      TraceStore traces,
      Outboxes outboxes,
      @Nullable LiveVolume volume,
      MemberLog members,
      Consumer<String> log) {
    this.members = members;
    int port = Ports.requireFree(settings.host(), settings.port(), "--port");
    address = settings.host() + ":" + port;
    system =
        ActorSystem.create(
            Behaviors.empty(),
            Membership.SYSTEM,
            Membership.config(Map.of("akka.actor.provider", "local")));
    List<ActorRef<?>> workers = new ArrayList<>();
    while (workers.size() < Node.trialWorkers(volume)) {
      workers.add(
          system.systemActorOf(
              TrialActor.create(traces), "trials-" + workers.size(), ThreadPools.FILE));
    }
    var offer =
        new Uplink.Offer(
            new ClusterStatus.Member(
                address,
                List.of(Role.ENVIRONMENT.toString()),
                "up",
                true,
                volume == null ? null : volume.ref()),
            settings.slots(),
            system.systemActorOf(
                EnvironmentActor.create(traces, outboxes, volume, settings.slots()),
                "environment",
                Props.empty()),
            workers);
    Door door = new Door(system, settings.certificates());
    uplink = new Uplink(system, door, offer, settings.join(), log);
    try {
      door.open(settings.host(), port, OptionalInt.empty(), uplink::signpost);
    } catch (RuntimeException e) {
      system.terminate();
      throw e;
    }
    uplink.call();
  }

  @Override
  public String address() {
    return address;
  }

  @Override
  public ClusterStatus status() {
    return uplink.status();
  }

  @Override
  public long nodesUp() {
    return uplink.nodesUp();
  }

  @Override
  public Optional<String> unready() {
    return status().members().isEmpty()
        ? Optional.of("this node is in no cluster")
        : Optional.empty();
  }

  @Override
  public void look() {
    // Only the learners: a node hears of the others only while they are few.
    members.update(
        new ClusterStatus(
            status().members().stream()
                .filter(member -> member.roles().contains(Role.LEARNER.toString()))
                .toList()));
  }

  @Override
  public void feel(ClusterStatus.Vitals vitals, @Nullable Estimate guard) {
    uplink.feel(vitals, guard);
  }

  @Override
  public void stop(boolean leave) {
    uplink.stop(leave);
    Membership.stop(system);
  }
}
