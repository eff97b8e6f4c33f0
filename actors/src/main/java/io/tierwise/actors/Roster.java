package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.receptionist.ServiceKey;
import io.tierwise.environments.job.JobSpec;
import java.time.Duration;
import java.util.ArrayList;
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

  private final JobSpec spec;
  private final List<Feed> feeds;
  private final Map<String, Set<ActorRef<EnvironmentActor.Command>>> listed = new HashMap<>();
  private final Set<ActorRef<EnvironmentActor.Command>> unfit = new HashSet<>();
  private final Map<String, Feed> byVolume = new HashMap<>();

  /** Adds the nodes that it recruits to {@code feeds}. */
  Roster(JobSpec spec, List<Feed> feeds) {
    this.spec = spec;
    this.feeds = feeds;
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
    feeds.stream()
        .filter(feed -> !feed.isLinked() && !all.contains(feed.node()))
        .forEach(Feed::lose);
  }

  void recruit() {
    if (!spec.volumes().isEmpty()) {
      spec.volumes().forEach(this::recruitFor);
      return;
    }
    Set<ActorRef<EnvironmentActor.Command>> used =
        feeds.stream()
            .filter(feed -> !feed.isLost())
            .map(Feed::node)
            .collect(Collectors.toCollection(HashSet::new));
    for (ActorRef<EnvironmentActor.Command> node : all()) {
      if (used.size() < spec.environments() && !unfit.contains(node) && used.add(node)) {
        feeds.add(new Feed(node));
      }
    }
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
          .map(Feed::new)
          .ifPresent(
              feed -> {
                feeds.add(feed);
                byVolume.put(volume, feed);
              });
    }
  }

  private Set<ActorRef<EnvironmentActor.Command>> all() {
    return listed.values().stream().flatMap(Set::stream).collect(Collectors.toSet());
  }
}
