package io.tierwise.benchmarks.plus;

import static io.tierwise.benchmarks.shared.Averages.geometricMean;

import io.tierwise.cli.shared.Table;
import io.tierwise.environments.experiment.Measurement;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.storage.trace.RetimedTrace;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auto} against each trace's best rule. */
@Command(name = "margins", description = "Mean latency, p99 and wear over the best rule's.")
final class AutoMargins extends OnTraces {
  private static final Map<String, Double> MAX_MEAN = Map.of("performance", 0.93, "cost", 0.90);
  private static final double MAX_WORST = 1.10;
  private static final double MAX_WORST_ELSEWHERE = 1.15;
  private static final String TENTH_THINK_TIME = "/10";

  /** A trace's figures over its best rule's, with a mean latency for each seed. */
  private record Ratios(
      String trace, boolean heldOut, List<Double> means, double p99, double wear) {
    double mean() {
      return geometricMean(means.stream().mapToDouble(Double::doubleValue));
    }
  }

  @Option(
      names = "--hss",
      split = ",",
      description =
          "Systems, such as tri, cost@5%%, or cost/10 for a tenth of the think time. Default:"
              + " those of the docs.")
  private List<String> systems =
      new ArrayList<>(List.of("nvme-hdd", "nvme-qlc", "nvme-cloud", "performance", "cost"));

  @Option(names = "--each", description = "Add a row for each trace.")
  private boolean each;

  @Override
  public Integer call() {
    workloads().forEach(this::auto);
    row("system", "mean", "range over seeds", "held out", "worst trace", "p99", "fast writes");
    boolean met = true;
    for (String system : systems) {
      met &= report(system, workloads().parallelStream().map(one -> compare(one, system)).toList());
    }
    return met ? 0 : 1;
  }

  private Ratios compare(Workload traced, String system) {
    Workload workload =
        system.endsWith(TENTH_THINK_TIME)
            ? new Workload(new RetimedTrace(traced.trace(), false, 0.1), traced.stats())
            : traced;
    Scenario scenario = scenario(system.replace(TENTH_THINK_TIME, ""));
    Measurement rule = bestRule(workload, scenario);

    List<Measurement> runs = overSeeds(workload, scenario, auto(workload));
    return new Ratios(
        stem(workload.trace().name()),
        !wasTrainedOn(ForesightRecipe.shipped(), workload),
        runs.stream().map(run -> meanUs(run) / meanUs(rule)).toList(),
        geometricMean(runs.stream().mapToDouble(run -> run.result().p99LatencyUs()))
            / rule.result().p99LatencyUs(),
        geometricMean(runs.stream().mapToDouble(run -> 1.0 + run.traffic().pagesWritten().get(0)))
            / (1.0 + rule.traffic().pagesWritten().get(0)));
  }

  private boolean report(String system, List<Ratios> all) {
    DoubleSummaryStatistics bySeed =
        IntStream.range(0, seeds)
            .mapToDouble(
                seed -> geometricMean(all.stream().mapToDouble(one -> one.means().get(seed))))
            .summaryStatistics();
    double mean = geometricMean(all.stream().mapToDouble(Ratios::mean));
    double p99 = geometricMean(all.stream().mapToDouble(Ratios::p99));
    double wear = geometricMean(all.stream().mapToDouble(Ratios::wear));
    Ratios worst = Collections.max(all, Comparator.comparingDouble(Ratios::mean));
    row(
        system,
        mean,
        Table.figure(bySeed.getMin(), 3) + " to " + Table.figure(bySeed.getMax(), 3),
        geometricMean(all.stream().filter(Ratios::heldOut).mapToDouble(Ratios::mean)),
        Table.figure(worst.mean(), 3) + " " + worst.trace(),
        p99,
        wear);
    if (each) {
      all.forEach(one -> row("  " + one.trace(), one.mean(), "", "", "", one.p99(), one.wear()));
    }
    Double most = MAX_MEAN.get(system);
    return most == null
        ? worst.mean() <= MAX_WORST_ELSEWHERE
        : mean <= most && worst.mean() <= MAX_WORST && p99 <= 1 && wear <= 1;
  }
}
