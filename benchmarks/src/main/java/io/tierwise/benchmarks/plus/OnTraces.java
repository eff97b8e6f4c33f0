package io.tierwise.benchmarks.plus;

import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Table;
import io.tierwise.environments.experiment.Evaluation;
import io.tierwise.environments.experiment.Measurement;
import io.tierwise.environments.tiering.TieringTask;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.environments.workload.Workload;
import io.tierwise.learners.training.InlineLearner;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.file.PolicyLookup;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.guard.Adaptation;
import io.tierwise.policies.guard.Guard;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * An experiment that runs {@code auto} on traces, each with weights that were not trained on it.
 */
abstract class OnTraces implements Callable<Integer> {
  static final List<String> TWO_TIERS = List.of("performance", "cost");

  @Parameters(arity = "1..*", paramLabel = "TRACE")
  private List<Path> traces = new ArrayList<>();

  @Option(
      names = "--weights",
      split = ",",
      paramLabel = "FILE",
      description = "Other weights, for the traces that the shipped weights were trained on.")
  private List<Path> weights = new ArrayList<>();

  @Option(names = "--seeds", description = "Default: 3.")
  int seeds = 3;

  @Option(names = "--page-size", description = "Default: 4KiB.")
  private String pageSize = "4KiB";

  private final List<Workload> workloads = new ArrayList<>();

  final List<Workload> workloads() {
    if (workloads.isEmpty()) {
      traces.forEach(trace -> workloads.add(Workload.load(trace, pageBytes())));
    }
    return workloads;
  }

  final int pageBytes() {
    return Hss.parsePageSize(pageSize);
  }

  /** {@code auto} with the first weights that were trained on none of these workloads. */
  final PolicyChoice auto(Workload... unseen) {
    return Stream.concat(Stream.of(ForesightRecipe.shipped()), read(weights))
        .filter(policy -> Arrays.stream(unseen).noneMatch(each -> wasTrainedOn(policy, each)))
        .findFirst()
        .map(OnTraces::guarded)
        .orElseThrow(
            () ->
                new BadInputException(
                    unseen[0].trace().name() + ": give --weights that were not trained on it"));
  }

  /** One run for each seed. */
  final List<Measurement> overSeeds(Workload workload, Scenario scenario, PolicyChoice policy) {
    return LongStream.rangeClosed(1, seeds)
        .parallel()
        .mapToObj(seed -> measure(workload, scenario, policy, seed))
        .toList();
  }

  static Stream<TrainedPolicy> read(List<Path> files) {
    return files.stream().map(file -> (TrainedPolicy) PolicyFile.readAny(file));
  }

  /** As {@code auto} would be with these weights. It cannot fall back to the shipped ones. */
  static PolicyChoice guarded(TrainedPolicy policy) {
    return adapting(
        policy.recipe(),
        seed -> policy.weights(),
        ((ForesightRecipe) policy.recipe()).adaptation().orElseThrow());
  }

  static PolicyChoice adapting(
      Recipe recipe, LongFunction<List<Weights>> weightsForSeed, Adaptation how) {
    Recipe guarded =
        seeded -> {
          long seed = seeded.random().nextLong();
          List<Weights> start = weightsForSeed.apply(seed);
          var guard = new Guard(recipe, new Agents(recipe, start, seed));
          guard.adapt(how, start);
          return guard;
        };
    return new PolicyChoice(Auto.NAME, guarded, List.of());
  }

  static List<String> trainingTraces(TrainedPolicy policy) {
    return policy.provenance().path("traces").findValuesAsText("name");
  }

  static boolean wasTrainedOn(TrainedPolicy policy, Workload workload) {
    return trainingTraces(policy).stream()
        .anyMatch(name -> stem(name).equals(stem(workload.trace().name())));
  }

  static String stem(String name) {
    return name.replaceFirst("\\..*", "");
  }

  /** A preset, with the fast tier's size after an @ if it is not the preset's own. */
  final Scenario scenario(String system) {
    String[] parts = system.split("@", 2);
    Hss hss = Hss.named(parts[0], Path.of("")).withPageBytes(pageBytes());
    return new Scenario(parts.length > 1 ? hss.withFast(parts[1]) : hss, true, Timing.CONCURRENT);
  }

  static Stream<PolicyChoice> rules(Scenario scenario) {
    return TieringTask.RULES.stream()
        .map(name -> PolicyLookup.resolve(name, new Fields("defaults"), scenario.tiers()));
  }

  static Measurement bestRule(Workload workload, Scenario scenario) {
    return rules(scenario)
        .map(rule -> measure(workload, scenario, rule, 1))
        .min(Comparator.comparingDouble(OnTraces::meanUs))
        .orElseThrow();
  }

  static double meanUs(Measurement run) {
    return run.result().meanLatencyUs();
  }

  /** Prints a row of a Markdown table at once, since a whole table takes minutes. */
  static void row(Object... cells) {
    Console.out()
        .println(
            Arrays.stream(cells)
                .map(
                    cell ->
                        cell instanceof Double number
                            ? Table.figure(number, number < 10 ? 3 : 1)
                            : cell.toString())
                .collect(Collectors.joining(" | ", "| ", " |")));
  }

  private static Measurement measure(
      Workload workload, Scenario scenario, PolicyChoice policy, long seed) {
    return new Evaluation(scenario, TraceShare.NONE, InlineLearner::new)
        .measure(workload, policy, seed, false, done -> {});
  }
}
