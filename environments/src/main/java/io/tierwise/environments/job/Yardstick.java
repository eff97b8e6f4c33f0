package io.tierwise.environments.job;

import io.tierwise.environments.schedule.Accesses;
import io.tierwise.environments.schedule.Scheduling;
import io.tierwise.environments.tiering.Evaluation;
import io.tierwise.environments.tiering.Result;
import io.tierwise.environments.tiering.Share;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.policies.Contender;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.Head;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * Scores a job's weights while it trains, on a small fixed part of its training requests. The
 * held-out requests so play no part in choosing the best checkpoint. Lower is better.
 *
 * @param baselines runs the heuristics on the same requests
 * @param score runs each network's parameters, frozen
 */
public record Yardstick(
    String unit, Supplier<Map<String, Double>> baselines, ToDoubleFunction<float[][]> score) {

  private static final int REQUESTS = 20_000;
  private static final int LIMIT_TRACES = 4;
  private static final int LIMIT_PERIODS = 48;
  private static final List<String> HEURISTICS =
      List.of("lru", "cde", "idle-lru", "idle-s3fifo", "readahead-lru", "readahead-s3fifo");

  static Yardstick of(JobSpec spec, List<Workload> workloads) {
    int traces = Math.min(workloads.size(), LIMIT_TRACES);
    List<Workload> heads = new ArrayList<>();
    for (Workload whole : workloads.subList(0, traces)) {
      int requests = (int) Math.min(REQUESTS / traces, spec.training().of(whole));
      heads.add(Workload.of(new Head(whole.trace(), requests), spec.scenario().hss().pageBytes()));
    }
    Evaluation evaluation =
        new Evaluation(
            spec.scenario(),
            Share.NONE,
            (recipe, weights, seed) -> {
              throw new IllegalStateException("only frozen policies are scored");
            });
    ToDoubleFunction<Contender> latency =
        contender ->
            Result.geometricMeanUs(
                heads.stream()
                    .map(head -> evaluation.run(head, contender, spec.seed(), done -> {}))
                    .toList());
    int tiers = spec.scenario().hss().tiers();
    return new Yardstick(
        "us",
        () ->
            scores(
                HEURISTICS.stream(),
                name -> latency.applyAsDouble(Contender.of(name, new Fields("defaults"), tiers))),
        parameters ->
            latency.applyAsDouble(
                Contender.of(
                    spec.policy(), JobPolicy.unevaluated(spec, parameters, "", 0), tiers)));
  }

  static Yardstick of(JobSpec spec, Accesses accesses) {
    int periods = Math.min(LIMIT_PERIODS, accesses.trainPeriods());
    SchedulerSpec scheduler = spec.scheduler();
    return new Yardstick(
        "s",
        () ->
            scores(
                Arrays.stream(SchedulerKind.values())
                    .filter(kind -> !kind.learns())
                    .map(SchedulerKind::label),
                name ->
                    Scheduling.rehearse(
                        accesses,
                        SchedulerSpec.read(
                            SchedulerKind.named(name), new Fields("defaults"), scheduler.pools()),
                        null,
                        periods)),
        parameters ->
            Scheduling.rehearse(
                accesses,
                scheduler,
                new DenseWeights(scheduler.task().shape(), parameters[0]),
                periods));
  }

  private static Map<String, Double> scores(Stream<String> names, ToDoubleFunction<String> score) {
    Map<String, Double> scores = new LinkedHashMap<>();
    names.forEach(name -> scores.put(name, score.applyAsDouble(name)));
    return scores;
  }
}
