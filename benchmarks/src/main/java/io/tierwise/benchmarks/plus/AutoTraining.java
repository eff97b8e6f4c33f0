package io.tierwise.benchmarks.plus;

import io.tierwise.environments.episode.RunCost;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.guard.Adaptation;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.TracePrefix;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What the training on a cluster adds: {@code auto} against the same policy without it. */
@Command(name = "training", description = "auto over random weights, and over other weights files.")
final class AutoTraining extends OnTraces {
  private static final int FIRST_REQUESTS = 10_000;

  /** How the first release adapted: with nothing to draw the weights back. */
  private static final Adaptation UNANCHORED = new Adaptation(0.005f, 0);

  /** A policy's cost on each trace, over whole runs and over their first requests. */
  private record Costs(List<RunCost> whole, List<RunCost> first) {}

  @Option(names = "--hss", split = ",", description = "Default: nvme-hdd.")
  private List<String> systems = new ArrayList<>(List.of("nvme-hdd"));

  @Option(
      names = "--released",
      paramLabel = "FILE",
      description = "The weights of the first release, which adapt as they did there.")
  private @Nullable Path released;

  @Option(
      names = "--beside",
      split = ",",
      paramLabel = "FILE",
      description = "Other weights, for a row each.")
  private List<Path> others = new ArrayList<>();

  @Option(names = "--each", description = "Add a row for each trace.")
  private boolean each;

  @Override
  public Integer call() {
    PolicyChoice auto = auto(workloads().toArray(Workload[]::new));
    Map<String, PolicyChoice> rivals = new LinkedHashMap<>();
    Recipe untuned = ForesightRecipe.read(new Fields("defaults"), 2);
    rivals.put("random weights", adapting(untuned, untuned::initialWeights, UNANCHORED));
    read(Stream.ofNullable(released).toList())
        .forEach(
            file ->
                rivals.put(
                    "released weights",
                    adapting(file.recipe(), seed -> file.weights(), UNANCHORED)));
    for (Path path : others) {
      TrainedPolicy file = (TrainedPolicy) PolicyFile.readAny(path);
      if (workloads().stream().anyMatch(workload -> wasTrainedOn(file, workload))) {
        throw new BadInputException(path + ": was trained on one of these traces");
      }
      rivals.put(path.toString(), guarded(file));
    }
    row("system", "auto over", "mean latency", "worst trace", "first 10,000", "p99", "fast writes");
    for (String system : systems) {
      Costs ours = costs(auto, scenario(system));
      rivals.forEach((name, rival) -> report(system, name, ours, costs(rival, scenario(system))));
    }
    return 0;
  }

  private void report(String system, String rival, Costs ours, Costs theirs) {
    List<RunCost> whole = ratios(ours.whole(), theirs.whole());
    List<RunCost> first = ratios(ours.first(), theirs.first());
    RunCost mean = RunCost.mean(whole);
    double worst = whole.stream().mapToDouble(RunCost::meanUs).max().orElseThrow();
    row(
        system,
        rival,
        mean.meanUs(),
        worst,
        RunCost.mean(first).meanUs(),
        mean.p99Us(),
        mean.wear());
    for (int trace = 0; each && trace < whole.size(); trace++) {
      RunCost one = whole.get(trace);
      row(
          "",
          stem(workloads().get(trace).trace().name()),
          one.meanUs(),
          "",
          first.get(trace).meanUs(),
          one.p99Us(),
          one.wear());
    }
  }

  /** The first requests run on tiers of the size that the whole trace has. */
  private Costs costs(PolicyChoice policy, Scenario scenario) {
    Function<Workload, RunCost> cost =
        workload ->
            RunCost.mean(overSeeds(workload, scenario, policy).stream().map(RunCost::of).toList());
    return new Costs(
        workloads().parallelStream().map(cost).toList(),
        workloads().parallelStream()
            .map(
                whole ->
                    new Workload(new TracePrefix(whole.trace(), FIRST_REQUESTS), whole.stats()))
            .map(cost)
            .toList());
  }

  private static List<RunCost> ratios(List<RunCost> ours, List<RunCost> theirs) {
    return IntStream.range(0, ours.size())
        .mapToObj(trace -> ours.get(trace).over(theirs.get(trace)))
        .toList();
  }
}
