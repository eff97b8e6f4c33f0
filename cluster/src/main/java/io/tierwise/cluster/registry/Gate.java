package io.tierwise.cluster.registry;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.environments.internal.task.Placing;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.policies.file.StoredPolicy;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/** Runs a candidate, the current version and every heuristic on the same unseen requests. */
final class Gate {
  /** The version to beat. */
  record Incumbent(int version, StoredPolicy policy) {}

  private final Candidate candidate;
  private final @Nullable Incumbent incumbent;
  private final DoubleConsumer progress;
  private final Placing task;
  private final List<String> heuristics;
  private int runs;

  /** {@code progress} is told how far it is, from 0 to 1, and may throw to stop it. */
  Gate(Candidate candidate, @Nullable Incumbent incumbent, DoubleConsumer progress) {
    this.candidate = candidate;
    this.incumbent = incumbent;
    this.progress = progress;
    task = Candidate.task(candidate.policy());
    heuristics = task.heuristics();
  }

  /** The store must have the candidate's traces. Runs once, on the caller's thread. */
  Comparison compare(Sources sources, TraceStore store) throws IOException {
    Lineage lineage =
        new Lineage(
            incumbent == null
                ? List.of(candidate.policy())
                : List.of(candidate.policy(), incumbent.policy()),
            sources,
            store);
    int traces = candidate.traces().size();
    Placing.Score[] own = new Placing.Score[traces];
    double[] current = new double[traces];
    double[][] rules = new double[heuristics.size()][traces];
    boolean[] heldOut = new boolean[traces];
    for (int trace = 0; trace < traces; trace++) {
      Placing.Course course = course(candidate.traces().get(trace), lineage, store);
      heldOut[trace] = course.isHeldOut();
      own[trace] = counted(course.run(candidate.policy()));
      if (incumbent != null) {
        current[trace] = counted(course.run(incumbent.policy())).latency();
      }
      for (int rule = 0; rule < rules.length; rule++) {
        rules[rule][trace] = counted(course.run(heuristics.get(rule))).latency();
      }
    }
    int best = 0;
    for (int rule = 1; rule < rules.length; rule++) {
      best = mean(rules[rule]) < mean(rules[best]) ? rule : best;
    }
    List<Comparison.Row> rows = new ArrayList<>();
    for (int trace = 0; trace < traces; trace++) {
      rows.add(
          new Comparison.Row(
              candidate.traces().get(trace).name(),
              candidate.traces().get(trace).sha256(),
              own[trace].requests(),
              heldOut[trace],
              own[trace].latency(),
              incumbent == null ? null : current[trace],
              rules[best][trace]));
    }
    return new Comparison(
        "simulated",
        candidate.scenario().name(),
        task.metric(),
        mean(Arrays.stream(own).mapToDouble(Placing.Score::latency).toArray()),
        incumbent == null ? null : incumbent.version(),
        incumbent == null ? null : mean(current),
        heuristics.get(best),
        mean(rules[best]),
        rows);
  }

  private Placing.Course course(TraceRef trace, Lineage lineage, TraceStore store)
      throws IOException {
    Scenario scenario = candidate.scenario();
    Workload workload = store.workload(trace, scenario.pageBytes());
    List<JsonNode> trainings = lineage.on(trace);
    return task.course(workload, scenario, candidate.policy(), trainings, this::tell);
  }

  private Placing.Score counted(Placing.Score score) {
    runs++;
    tell();
    return score;
  }

  private void tell() {
    int entrants = heuristics.size() + (incumbent == null ? 1 : 2);
    progress.accept((double) runs / entrants / candidate.traces().size());
  }

  /** Geometric, so that a trace with long latencies counts no more than another. */
  private static double mean(double[] latencies) {
    return latencies.length == 1
        ? latencies[0]
        : StrictMath.exp(Arrays.stream(latencies).map(StrictMath::log).average().orElseThrow());
  }
}
