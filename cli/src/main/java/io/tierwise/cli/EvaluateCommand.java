package io.tierwise.cli;

import io.tierwise.cluster.live.VolumeTestbed;
import io.tierwise.edge.volume.Volume;
import io.tierwise.environments.tiering.Evaluation;
import io.tierwise.environments.tiering.Result;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Share;
import io.tierwise.environments.tiering.Testbed;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.learners.InlineLearner;
import io.tierwise.policies.Contender;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.sim.Timing;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code tierwise evaluate}. */
@Command(
    name = "evaluate",
    description =
        "Compare policies on traces. A learning policy's name learns from nothing as it goes; a"
            + " policy file runs frozen.")
final class EvaluateCommand implements Callable<Integer> {
  @Option(
      names = "--trace",
      required = true,
      arity = "1..*",
      paramLabel = "FILE",
      description = "Block traces.")
  private List<Path> traces = new ArrayList<>();

  @Option(
      names = "--hss",
      paramLabel = "NAME_OR_FILE",
      description = "performance (default), cost, pmem, tri, tri-ssd, quad, pools, or a YAML file.")
  private String hss = "performance";

  @Option(
      names = "--volume",
      paramLabel = "DIR",
      description = "Replay on the real devices of this scratch volume instead.")
  private @Nullable Path volume;

  @picocli.CommandLine.Spec private picocli.CommandLine.Model.CommandSpec spec;

  @Option(
      names = "--policy",
      split = ",",
      paramLabel = "NAME_OR_FILE",
      description = "Policies (default: fast-only, slow-only, lru, cde, idle-lru).")
  private List<String> policies = new ArrayList<>();

  @Option(
      names = "--fast",
      paramLabel = "SIZE",
      description =
          "The fast tier's size, such as 10%% of the trace's pages or 4000KiB. A list sizes further"
              + " tiers.")
  private @Nullable String fast;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Fixes every random choice (default: 1).")
  private long seed = 1;

  @Option(
      names = "--clean-copies",
      paramLabel = "on|off",
      description = "Whether an unwritten page leaves a fast tier for free (default: on).")
  private String cleanCopies = "on";

  @Option(
      names = "--timing",
      paramLabel = "closed|open",
      description = "Gaps as think time (default), or the trace's own arrival times.")
  private String timing = "closed";

  @Option(
      names = "--warmup",
      paramLabel = "SHARE",
      description = "Replay this first part, such as 70%%, without measuring it.")
  private String warmup = "0%";

  @Mixin private SettingFlags settings;

  @Option(names = "--json", description = "Print one JSON document.")
  private boolean json;

  @Override
  public Integer call() throws IOException {
    if (volume == null) {
      evaluate(scenario());
      return 0;
    }
    for (String flag : List.of("--hss", "--fast", "--clean-copies", "--timing")) {
      if (spec.commandLine().getParseResult().hasMatchedOption(flag)) {
        throw new BadInputException(
            flag + " describes a simulation, and cannot be used with --volume");
      }
    }
    try (Volume open = Volume.open(volume)) {
      evaluate(new VolumeTestbed(String.valueOf(volume.toRealPath().getFileName()), open));
    }
    return 0;
  }

  private Scenario scenario() {
    Hss preset = Hss.named(hss, Path.of(""));
    Hss system = fast == null ? preset : Flag.of("--fast", fast).as(preset::withFast);
    return new Scenario(
        system,
        Flag.of("--clean-copies", cleanCopies).asFlag(),
        Flag.of("--timing", timing).asChoice(Timing.class));
  }

  private void evaluate(Testbed system) {
    if (policies.isEmpty()) {
      policies.addAll(system.isReal() ? List.of() : List.of("fast-only"));
      policies.addAll(List.of("slow-only", "lru", "cde", "idle-lru"));
    }
    Evaluation evaluation =
        new Evaluation(system, Flag.of("--warmup", warmup).as(Share::parse), InlineLearner::new);
    Fields overrides = settings.fields();
    List<Contender> contenders =
        policies.stream().map(policy -> Contender.of(policy, overrides, system.tiers())).toList();
    overrides.rejectUnknown();
    List<Workload> workloads =
        traces.stream().map(trace -> Workload.load(trace, system.pageBytes())).toList();

    List<Result> all = new ArrayList<>();
    for (Workload workload : workloads) {
      List<Result> results = compare(evaluation, workload, contenders);
      if (!json) {
        Console.out().println((all.isEmpty() ? "" : "\n") + ResultTable.format(results));
      }
      all.addAll(results);
    }
    if (json) {
      Console.json(Map.of("results", all));
    }
  }

  private List<Result> compare(
      Evaluation evaluation, Workload workload, List<Contender> contenders) {
    List<Result> results = new ArrayList<>();
    try (Progress progress = new Progress()) {
      for (Contender contender : contenders) {
        Supplier<String> text = () -> contender.label() + " on " + workload.trace().name();
        results.add(
            evaluation.run(
                workload,
                contender,
                seed,
                done -> progress.show((double) done / workload.stats().requests(), text)));
      }
    }
    return results;
  }
}
