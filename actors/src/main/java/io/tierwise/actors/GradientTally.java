package io.tierwise.actors;

import io.tierwise.environments.job.JobStatus;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What became of each learner node's gradients in one job. Used by one actor. */
final class GradientTally {
  private static final class Counts {
    long applied;
    long dropped;
    long lagSum;
  }

  private final Map<String, Counts> nodes = new TreeMap<>();

  void count(String node, boolean applied, long lag) {
    Counts counts = nodes.computeIfAbsent(node, name -> new Counts());
    if (applied) {
      counts.applied++;
      counts.lagSum += lag;
    } else {
      counts.dropped++;
    }
  }

  List<JobStatus.Learner> status() {
    List<JobStatus.Learner> status = new ArrayList<>();
    nodes.forEach(
        (node, counts) ->
            status.add(
                new JobStatus.Learner(
                    node,
                    counts.applied,
                    counts.dropped,
                    (double) counts.lagSum / Math.max(1, counts.applied))));
    return status;
  }
}
