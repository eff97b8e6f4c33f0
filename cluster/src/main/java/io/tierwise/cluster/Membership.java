package io.tierwise.cluster;

import akka.actor.Address;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.Behavior;
import akka.actor.typed.Props;
import akka.actor.typed.SpawnProtocol;
import akka.cluster.ClusterEvent;
import akka.cluster.Member;
import akka.cluster.typed.Cluster;
import akka.cluster.typed.Join;
import akka.cluster.typed.Leave;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.tierwise.cluster.security.NodeTransport;
import io.tierwise.environments.job.VolumeRef;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One life of a node's actor system in the cluster. Akka lets no system join twice. Safe from any
 * thread.
 */
final class Membership {
  private static final String SYSTEM = "tierwise";

  private final ActorSystem<SpawnProtocol.Command> system;
  private final Cluster cluster;

  Membership(NodeSettings settings, @Nullable VolumeRef volume) {
    system =
        ActorSystem.create(
            SpawnProtocol.create(),
            SYSTEM,
            NodeTransport.setup(config(settings, volume), settings.certificates()));
    cluster = Cluster.get(system);
    if (settings.join().isEmpty()) {
      cluster.manager().tell(Join.create(cluster.selfMember().address()));
    }
  }

  /** HOST:PORT, as {@code --join} takes it. */
  String address() {
    return text(cluster.selfMember().address());
  }

  <T> void spawn(Behavior<T> behavior, String name) {
    system.tell(new SpawnProtocol.Spawn<>(behavior, name, Props.empty(), system.ignoreRef()));
  }

  ClusterStatus status() {
    ClusterEvent.CurrentClusterState state = cluster.state();
    List<ClusterStatus.Member> members = new ArrayList<>();
    for (Member member : state.getMembers()) {
      members.add(
          new ClusterStatus.Member(
              text(member.address()),
              Arrays.stream(Role.values()).map(Role::toString).filter(member::hasRole).toList(),
              member.status().toString().toLowerCase(Locale.ROOT),
              !state.getUnreachable().contains(member),
              VolumeRole.find(member.getRoles())));
    }
    return new ClusterStatus(members);
  }

  /** Whether it was put out of the cluster, or is left in one that has no learner. */
  boolean isOver() {
    ClusterStatus status = status();
    return cluster.isTerminated() || (!status.members().isEmpty() && !status.has(Role.LEARNER));
  }

  /** Tells the others that this node is going, so that they need not wait to find out. */
  void leave() {
    if (status().members().size() > 1) {
      cluster.manager().tell(new Leave(cluster.selfMember().address()));
      awaitEnd(Duration.ofSeconds(5));
    }
  }

  void stop() {
    system.terminate();
    awaitEnd(Duration.ofSeconds(10));
  }

  private void awaitEnd(Duration limit) {
    system
        .getWhenTerminated()
        .toCompletableFuture()
        .handle((done, failure) -> true)
        .completeOnTimeout(false, limit.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  private static Config config(NodeSettings settings, @Nullable VolumeRef volume) {
    Map<String, Object> values = new HashMap<>();
    values.put("akka.remote.artery.canonical.hostname", settings.host());
    values.put("akka.remote.artery.canonical.port", settings.port());
    values.put(
        "akka.cluster.roles",
        Stream.concat(
                settings.roles().stream().map(Role::toString),
                Stream.ofNullable(volume).map(VolumeRole::of))
            .toList());
    values.put(
        "akka.cluster.seed-nodes",
        settings.join().stream().map(seed -> "akka://" + SYSTEM + "@" + seed).toList());
    return ConfigFactory.load(
        ConfigFactory.parseMap(values)
            .withFallback(ConfigFactory.parseResources("tierwise-node.conf")));
  }

  private static String text(Address address) {
    return address.hostPort().replaceFirst(".*@", "");
  }
}
