package io.tierwise.cluster.registry;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.task.PlacementTask;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.stored.StoredPolicy;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a candidate, the current version, {@code auto} and every heuristic on the same unseen
 * requests.
 */
final class Gate {
  /** The version to beat. */
  record Incumbent(int version, StoredPolicy policy) {}

  private final Candidate.Simulation candidate;
  private final @Nullable Incumbent incumbent;
  private final DoubleConsumer progress;
  private final PlacementTask task;
  private final List<String> heuristics;
  private int runs;

  /** {@code progress} is told how far it is, from 0 to 1, and may throw to stop it. */
  Gate(Candidate.Simulation candidate, @Nullable Incumbent incumbent, DoubleConsumer progress) {
    this.candidate = candidate;
    this.incumbent = incumbent;
    this.progress = progress;
    task = candidate.task();
    heuristics = task.heuristics();
  }

  /** The store must have the candidate's traces. Runs once, on the caller's thread. */
  GateResult compare(CandidateSources sources, TraceStore store) throws IOException {
    Lineage lineage =
        new Lineage(
            incumbent == null
                ? List.of(candidate.policy())
                : List.of(candidate.policy(), incumbent.policy()),
            sources,
            store);
    int traces = candidate.traces().size();
    double[][] rules = new double[heuristics.size()][traces];
    boolean[] heldOut = new boolean[traces];
    List<Map<String, PlacementTask.Score>> learned = new ArrayList<>();
    for (int trace = 0; trace < traces; trace++) {
      PlacementTask.GateRuns gateRuns = gateRuns(candidate.traces().get(trace), lineage, store);
      heldOut[trace] = gateRuns.isHeldOut();
      learned.add(runLearned(gateRuns));
      for (int rule = 0; rule < rules.length; rule++) {
        rules[rule][trace] = counted(gateRuns.run(heuristics.get(rule))).latency();
      }
    }
    int best = 0;
    for (int rule = 1; rule < rules.length; rule++) {
      best = geometricMean(rules[rule]) < geometricMean(rules[best]) ? rule : best;
    }
    List<GateResult.Row> rows = new ArrayList<>();
    for (int trace = 0; trace < traces; trace++) {
      Map<String, PlacementTask.Score> scores = learned.get(trace);
      PlacementTask.Score own = requireNonNull(scores.get(GateResult.CANDIDATE));
      rows.add(
          new GateResult.Row(
              candidate.traces().get(trace).name(),
              candidate.traces().get(trace).sha256(),
              own.requests(),
              heldOut[trace],
              own.latency(),
              geometricMean(List.of(scores), GateResult.CURRENT),
              rules[best][trace],
              geometricMean(List.of(scores), GateResult.AUTO),
              scores.entrySet().stream()
                  .filter(score -> score.getValue().trainedOn())
                  .map(Map.Entry::getKey)
                  .toList()));
    }
    return new GateResult(
        "simulated",
        candidate.scenario().name(),
        task.metric(),
        requireNonNull(geometricMean(learned, GateResult.CANDIDATE)),
        incumbent == null ? null : incumbent.version(),
        geometricMean(learned, GateResult.CURRENT),
        heuristics.get(best),
        geometricMean(rules[best]),
        geometricMean(learned, GateResult.AUTO),
        rows);
  }

  /** The scores of those that take part, by their keys in a comparison. */
  private Map<String, PlacementTask.Score> runLearned(PlacementTask.GateRuns gateRuns) {
    Map<String, PlacementTask.Score> scores = new LinkedHashMap<>();
    scores.put(GateResult.CANDIDATE, counted(gateRuns.run(candidate.policy())));
    if (incumbent != null) {
      scores.put(GateResult.CURRENT, counted(gateRuns.run(incumbent.policy())));
    }
    task.daemonDefault()
        .ifPresent(name -> scores.put(GateResult.AUTO, counted(gateRuns.run(name))));
    return scores;
  }

  private PlacementTask.GateRuns gateRuns(TraceRef trace, Lineage lineage, TraceStore store)
      throws IOException {
    Scenario scenario = candidate.scenario();
    Workload workload = store.workload(trace, scenario.pageBytes());
    List<JsonNode> trainings = lineage.on(trace);
    return task.gateRuns(workload, scenario, candidate.policy(), trainings, this::reportProgress);
  }

  private PlacementTask.Score counted(PlacementTask.Score score) {
    runs++;
    reportProgress();
    return score;
  }

  private void reportProgress() {
    int policies =
        heuristics.size()
            + (incumbent == null ? 1 : 2)
            + (task.daemonDefault().isPresent() ? 1 : 0);
    progress.accept((double) runs / policies / candidate.traces().size());
  }

  /** Null if nothing ran under this key. */
  private static @Nullable Double geometricMean(
      List<Map<String, PlacementTask.Score>> traces, String key) {
    double[] latencies =
        traces.stream()
            .flatMap(scores -> Stream.ofNullable(scores.get(key)))
            .mapToDouble(PlacementTask.Score::latency)
            .toArray();
    return latencies.length == 0 ? null : geometricMean(latencies);
  }

  /** Geometric, so that a trace with long latencies counts no more than another. */
  private static double geometricMean(double[] latencies) {
    return latencies.length == 1
        ? latencies[0]
        : StrictMath.exp(Arrays.stream(latencies).map(StrictMath::log).average().orElseThrow());
  }
}
