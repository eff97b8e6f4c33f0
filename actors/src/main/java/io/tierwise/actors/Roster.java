package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.receptionist.ServiceKey;
import io.tierwise.environments.job.JobSpec;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Chooses a job's environment nodes: one for each volume that it names, or else any. Used by the
 * job's actor alone.
 */
final class Roster {
  private static final Duration QUIET = Duration.ofSeconds(3);
  private static final Duration BUSY_FOR = Duration.ofSeconds(30);

  private final JobSpec spec;
  private final long turn;
  private final List<Feed> feeds;
  private final ActorSystem<?> system;
  private final Set<ActorRef<EnvironmentActor.Command>> busy = new HashSet<>();
  private final Map<String, Set<ActorRef<EnvironmentActor.Command>>> listed = new HashMap<>();
  private final Set<ActorRef<EnvironmentActor.Command>> unfit = new HashSet<>();
  private final Map<String, Feed> byVolume = new HashMap<>();

  /** Adds the nodes that it recruits to {@code feeds}. */
  Roster(JobSpec spec, long turn, List<Feed> feeds, ActorSystem<?> system) {
    this.turn = turn;
    this.spec = spec;
    this.feeds = feeds;
    this.system = system;
  }

  /** What the job's nodes register under. */
  static List<ServiceKey<EnvironmentActor.Command>> keys(JobSpec spec) {
    return spec.volumes().isEmpty()
        ? List.of(EnvironmentActor.KEY)
        : spec.volumes().stream().map(EnvironmentActor::key).toList();
  }

  void list(String key, Set<ActorRef<EnvironmentActor.Command>> nodes) {
    listed.put(key, nodes);
    Set<ActorRef<EnvironmentActor.Command>> all = all();
    unfit.retainAll(all);
    busy.retainAll(all);
    feeds.stream()
        .filter(feed -> !feed.isLinked() && !all.contains(feed.node()))
        .forEach(Feed::lose);
  }

  void recruit() {
    if (!spec.volumes().isEmpty()) {
      spec.volumes().forEach(this::recruitFor);
      return;
    }
    long wanted = spec.environments() - feeds.stream().filter(feed -> !feed.isLost()).count();
    spare().stream()
        .sorted(Comparator.comparing(busy::contains))
        .limit(wanted)
        .forEach(this::enlist);
  }

  /**
   * Gives up a busy node for one that has not said so lately. With none, the job keeps asking it.
   */
  void passOver(Feed feed) {
    if (feed.silence().compareTo(BUSY_FOR) > 0) {
      busy.clear();
    }
    busy.add(feed.node());
    if (!feed.isLinked() && !busy.containsAll(spare())) {
      feed.lose();
    }
  }

  /** The nodes that it could still recruit. Consecutive jobs begin at different ones. */
  private List<ActorRef<EnvironmentActor.Command>> spare() {
    List<ActorRef<EnvironmentActor.Command>> nodes = new ArrayList<>(all());
    nodes.sort(Comparator.comparing(node -> node.path().toString()));
    Collections.rotate(nodes, (int) (turn * spec.environments() % Math.max(1, nodes.size())));
    nodes.removeAll(unfit);
    nodes.removeAll(
        feeds.stream().filter(feed -> !feed.isLost()).map(Feed::node).collect(Collectors.toSet()));
    return nodes;
  }

  /** Drops a node that cannot do the job. No other can stand in for a named volume. */
  boolean goesOnWithout(Feed feed) {
    feed.lose();
    unfit.add(feed.node());
    return spec.volumes().isEmpty()
        && !(unfit.containsAll(all()) && feeds.stream().allMatch(Feed::isLost));
  }

  /** What a live job waits for, if none of its volumes has reported lately. */
  Optional<String> awaited() {
    List<String> needs = new ArrayList<>();
    for (String volume : spec.volumes()) {
      Feed feed = byVolume.get(volume);
      if (feed == null || (!feed.isLost() && feed.silence().compareTo(QUIET) < 0)) {
        return Optional.empty();
      }
      needs.add((feed.isLost() ? "the node of volume " : "traffic on volume ") + volume);
    }
    return Optional.of(String.join(" or ", needs));
  }

  private void recruitFor(String volume) {
    Feed last = byVolume.get(volume);
    if (last == null || last.isLost()) {
      listed.getOrDefault(EnvironmentActor.key(volume).id(), Set.of()).stream()
          .filter(node -> !unfit.contains(node))
          .findFirst()
          .ifPresent(node -> byVolume.put(volume, enlist(node)));
    }
  }

  private Feed enlist(ActorRef<EnvironmentActor.Command> node) {
    Feed feed = new Feed(node, NodeName.of(node, system));
    feeds.add(feed);
    return feed;
  }

  private Set<ActorRef<EnvironmentActor.Command>> all() {
    return listed.values().stream().flatMap(Set::stream).collect(Collectors.toSet());
  }
}
