package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import io.tierwise.environments.job.JobStatus;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The workers that a bandwidth job hands trials to, and what each node has done. For one actor. */
final class TrialWorkers {
  private final int mostNodes;
  private final Function<ActorRef<?>, String> nodeOf;
  private final Map<String, Long> finished = new TreeMap<>();
  private final Set<ActorRef<TrialActor.Command>> silent = new HashSet<>();
  private List<ActorRef<TrialActor.Command>> listed = List.of();
  private int turn;

  TrialWorkers(int mostNodes, Function<ActorRef<?>, String> nodeOf) {
    this.mostNodes = mostNodes;
    this.nodeOf = nodeOf;
  }

  void list(Set<ActorRef<TrialActor.Command>> workers) {
    // By name first, so that neighbours are on different nodes.
    listed =
        workers.stream()
            .sorted(
                Comparator.comparing((ActorRef<?> worker) -> worker.path().name())
                    .thenComparing(nodeOf))
            .toList();
    silent.retainAll(workers);
  }

  /** The next in turn. One that let a trial lapse is passed over while there is another. */
  Optional<ActorRef<TrialActor.Command>> next() {
    if (silent.size() == listed.size()) {
      silent.clear();
    }
    var answering = listed.stream().filter(worker -> !silent.contains(worker)).toList();
    List<String> nodes = answering.stream().map(nodeOf).distinct().limit(mostNodes).toList();
    var usable = answering.stream().filter(worker -> nodes.contains(nodeOf.apply(worker))).toList();
    return usable.isEmpty()
        ? Optional.empty()
        : Optional.of(usable.get(Math.floorMod(turn++, usable.size())));
  }

  void lapsed(ActorRef<TrialActor.Command> worker) {
    if (listed.contains(worker)) {
      silent.add(worker);
    }
  }

  void answered(ActorRef<TrialActor.Command> worker, boolean counts) {
    silent.remove(worker);
    finished.merge(nodeOf.apply(worker), counts ? 1L : 0, Long::sum);
  }

  List<JobStatus.Environment> status() {
    Set<String> present = listed.stream().map(nodeOf).collect(Collectors.toSet());
    return finished.entrySet().stream()
        .map(
            node ->
                new JobStatus.Environment(
                    node.getKey(), !present.contains(node.getKey()), node.getValue(), 0, 0, 0))
        .toList();
  }
}
