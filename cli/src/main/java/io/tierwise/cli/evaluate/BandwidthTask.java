package io.tierwise.cli.evaluate;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.tierwise.cli.Flag;
import io.tierwise.environments.bandwidth.BandwidthKeys;
import io.tierwise.environments.bandwidth.Conditions;
import io.tierwise.environments.bandwidth.FlowRun;
import io.tierwise.environments.bandwidth.Phases;
import io.tierwise.environments.bandwidth.Tuning;
import io.tierwise.environments.bandwidth.TuningPlan;
import io.tierwise.environments.experiment.ExperimentKeys;
import io.tierwise.learners.tune.BayesianSearch;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.bandwidth.ControllerSpec;
import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.file.TunedController;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * {@code evaluate --task bandwidth}. A name is tuned on synthetic workloads; a file runs as it is.
 */
final class BandwidthTask implements Task {
  /** A controller by name, or with the settings of a file. */
  private record Candidate(String label, ControllerKind kind, @Nullable ControllerSpec stored) {
    boolean isTuned() {
      return stored == null && kind != ControllerKind.PASCAL_UNTUNED;
    }
  }

  private record Ready(Candidate candidate, long seed, TunedController controller) {}

  @Option(
      names = "--workload",
      arity = "1..*",
      paramLabel = "synthetic|TRACE",
      description = "bandwidth: what to test on (default: synthetic).")
  private List<String> workloads = new ArrayList<>();

  @Option(
      names = "--trials",
      paramLabel = "N",
      description = "bandwidth: the trials that each controller is tuned with (default: 160).")
  private @Nullable String trials;

  void override(Fields fields) {
    Flag.put(fields, "--workload", workloads);
    Flag.put(fields, "--trials", trials);
  }

  @Override
  public Findings run(Order order) {
    Fields fields = order.fields();
    ExperimentKeys keys = new ExperimentKeys(fields, order.folder());
    FlowGraph graph = BandwidthKeys.graph(keys);
    TuningPlan plan =
        new TuningPlan(graph, List.of(Phases.SYNTHETIC), TuningPlan.readTrials(fields));
    List<Long> seeds = keys.seeds();
    List<Candidate> candidates = candidates(keys, graph);
    long tunings = candidates.stream().filter(Candidate::isTuned).count() * seeds.size();
    if (order.policyFile() != null && tunings != 1) {
      throw new BadInputException(
          "--out saves one controller, and "
              + tunings
              + " would be tuned; give one seed and one name");
    }
    List<Phases> tests =
        BandwidthKeys.workloads(keys, fields::rejectUnknown, order.progress()::say);

    List<Ready> ready = tune(order, plan, candidates, seeds);
    List<BandwidthFindings.Run> runs = new ArrayList<>();
    for (int test = 0; test < tests.size(); test++) {
      Phases workload = tests.get(test);
      for (Ready each : ready) {
        ControllerSpec spec = each.controller().spec();
        FlowRun run = new FlowRun(Conditions.forTest(graph, workload, each.seed()), spec.create());
        runs.add(
            new BandwidthFindings.Run(
                test,
                each.seed(),
                each.candidate().isTuned()
                    ? each.controller().provenance().path("trials").asInt()
                    : 0,
                spec,
                run.result(workload.name(), each.candidate().label()),
                order.reported() && each.seed() == seeds.get(0) ? run : null));
      }
    }
    Path file = order.policyFile();
    for (Ready each : ready) {
      if (file != null && each.candidate().isTuned()) {
        PolicyFile.write(each.controller(), file);
        order.progress().say("Wrote " + file);
      }
    }
    return new BandwidthFindings(graph, runs);
  }

  private static List<Ready> tune(
      Order order, TuningPlan plan, List<Candidate> candidates, List<Long> seeds) {
    ExecutorService threads = Executors.newFixedThreadPool(order.threads());
    try {
      List<CompletableFuture<Ready>> pending = new ArrayList<>();
      for (Candidate candidate : candidates) {
        for (long seed : seeds) {
          Fields settings = order.fields().section("settings");
          pending.add(
              CompletableFuture.supplyAsync(
                  () -> new Ready(candidate, seed, prepare(plan, candidate, settings, seed)),
                  threads));
        }
      }
      List<Ready> ready = new ArrayList<>();
      for (CompletableFuture<Ready> next : pending) {
        ready.add(next.join());
        order.progress().show((double) ready.size() / pending.size(), () -> "of the tuning");
      }
      return ready;
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    } finally {
      threads.shutdownNow();
    }
  }

  private static TunedController prepare(
      TuningPlan plan, Candidate candidate, Fields settings, long seed) {
    ControllerSpec stored = candidate.stored();
    if (stored != null) {
      return new TunedController(stored, new ObjectMapper().createObjectNode());
    }
    Tuning tuning = new Tuning(plan, candidate.kind(), settings, seed);
    return new TunedController(
        tuning.run(new BayesianSearch(), () -> {}), tuning.provenance(tuning.trials()));
  }

  private static List<Candidate> candidates(ExperimentKeys keys, FlowGraph graph) {
    List<Value> given = ExperimentKeys.split(keys.either("policy", "policies"));
    List<Candidate> candidates = new ArrayList<>();
    // Every controller reads this, so that what none of them knows is left over.
    Fields offered = keys.fields().section("settings");
    Consumer<ControllerKind> add =
        kind -> {
          ControllerSpec.read(kind, graph, offered);
          candidates.add(new Candidate(kind.label(), kind, null));
        };
    for (Value policy : given.isEmpty() ? List.of(Flag.of("--policy", "all")) : given) {
      String text = policy.text();
      if (text.equalsIgnoreCase("all")) {
        Arrays.stream(ControllerKind.values()).forEach(add);
      } else if (text.equalsIgnoreCase("heuristics")) {
        Arrays.stream(ControllerKind.values()).filter(ControllerKind::isBaseline).forEach(add);
      } else if (ControllerKind.find(text).isEmpty()
          && (text.matches(".*[./].*") || Files.isRegularFile(keys.path(policy)))) {
        candidates.add(stored(text, keys.path(policy), graph));
      } else {
        add.accept(policy.as(ControllerKind::named));
      }
    }
    offered.rejectUnknown();
    return candidates;
  }

  /** A file runs on any system with the nodes that it has settings for. */
  private static Candidate stored(String label, Path file, FlowGraph graph) {
    ControllerSpec spec = TunedController.read(file).spec();
    ControllerSpec moved = spec.with(graph, spec.values());
    if (!moved.knobs().keySet().equals(spec.values().keySet())) {
      throw new BadInputException(
          label
              + ": was tuned for the nodes "
              + spec.graph().nodes().stream().map(FlowGraph.Node::name).toList()
              + "; give their system as --hss");
    }
    return new Candidate(label, spec.kind(), moved);
  }
}
