package io.tierwise.benchmarks.papers;

import io.tierwise.environments.workload.Workload;
import io.tierwise.learners.training.C51Learner;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.trace.TracePrefix;
import io.tierwise.storage.trace.TraceReader;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The median number of requests until the training loss of each of Harmonia's agents settles. */
record Convergence(double placement, double migration) {
  static final int REQUESTS = 30_000;

  static Convergence of(String policy, List<Workload> workloads, int seeds) {
    List<double[]> runs =
        workloads.parallelStream()
            .flatMap(
                workload ->
                    IntStream.rangeClosed(1, seeds).mapToObj(seed -> run(policy, workload, seed)))
            .toList();
    return new Convergence(median(runs, 0), median(runs, 1));
  }

  /**
   * The first round, counted from one, by which the loss has made nine tenths of its fall from its
   * first value to its mean over the last third; infinite if it does not fall. NaN is an untrained
   * round.
   */
  static double round(List<Double> losses) {
    double first = losses.stream().filter(Double::isFinite).findFirst().orElse(Double.NaN);
    double last =
        losses.stream()
            .skip(2L * losses.size() / 3)
            .filter(Double::isFinite)
            .mapToDouble(loss -> loss)
            .average()
            .orElse(Double.NaN);
    return IntStream.range(0, losses.size())
        .filter(round -> last < first && losses.get(round) <= last + 0.1 * (first - last))
        .mapToDouble(round -> round + 1)
        .findFirst()
        .orElse(Double.POSITIVE_INFINITY);
  }

  private static double[] run(String policy, Workload workload, long seed) {
    Recipe recipe = PaperRuns.choose(policy, 2).recipe();
    List<Weights> weights = recipe.initialWeights(seed);
    Agents agents = new Agents(recipe, weights, seed);
    List<List<Double>> losses = List.of(new ArrayList<>(), new ArrayList<>());
    try (C51Learner trainer =
            new C51Learner(recipe.agents(), weights, recipe.requestsPerRound(), seed);
        StorageHost host =
            ReplayTerms.HARMONIA
                .scenario("performance")
                .start(workload, recipe.create(agents), false);
        TraceReader reader = new TracePrefix(workload.trace(), REQUESTS).open()) {
      agents.reportTo(
          report -> {
            trainer.take(report);
            while (trainer.step()) {
              IntStream.range(0, losses.size())
                  .forEach(agent -> losses.get(agent).add(trainer.loss(agent)));
            }
            agents.load(trainer.agentWeights());
          });
      while (reader.next()) {
        host.submit(reader, (op, latencyNanos) -> {});
      }
    }
    return losses.stream().mapToDouble(agent -> round(agent) * recipe.requestsPerRound()).toArray();
  }

  private static double median(List<double[]> runs, int agent) {
    return runs.stream().mapToDouble(run -> run[agent]).sorted().toArray()[runs.size() / 2];
  }
}
