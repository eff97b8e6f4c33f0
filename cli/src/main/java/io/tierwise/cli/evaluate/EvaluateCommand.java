package io.tierwise.cli.evaluate;

import io.tierwise.actors.work.LocalLearners;
import io.tierwise.cli.client.UrlFlag;
import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Flag;
import io.tierwise.cli.shared.Progress;
import io.tierwise.cli.shared.SharedFlags;
import io.tierwise.cli.shared.Table;
import io.tierwise.cli.shared.TaskFlags;
import io.tierwise.cluster.live.VolumeTestbed;
import io.tierwise.edge.volume.Volume;
import io.tierwise.environments.catalogue.Tasks;
import io.tierwise.environments.report.Findings;
import io.tierwise.environments.task.EvaluationContext;
import io.tierwise.environments.task.ExperimentKeys;
import io.tierwise.environments.task.TaskDefinition;
import io.tierwise.environments.task.TaskFlag;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code tierwise evaluate}: runs a task's evaluation, and writes its results. */
@Command(
    name = "evaluate",
    description =
        "Compare policies on traces. A learning policy's name learns from nothing as it goes; a"
            + " policy file runs frozen.")
public final class EvaluateCommand implements Callable<Integer> {
  private static final int LIMIT_THREADS = 1024;

  @Parameters(
      arity = "0..1",
      paramLabel = "EXPERIMENT.yaml",
      description = "A file whose keys are named like these flags, which overrule it.")
  private @Nullable Path file;

  @Mixin private SharedFlags shared;

  @Option(names = "--seeds", paramLabel = "N", description = "Repeat each run with seeds 1 to N.")
  private @Nullable String seedCount;

  @Option(
      names = "--sweep",
      paramLabel = "KEY=V1,V2",
      description =
          "Try each value of 'fast' or of a policy's setting. Separate values that hold commas with"
              + " semicolons.")
  private List<String> sweeps = new ArrayList<>();

  @Option(
      names = "--volume",
      paramLabel = "DIR",
      description = "Replay on the real devices of this scratch volume instead, one run at a time.")
  private @Nullable Path volume;

  @Option(
      names = "--cluster",
      description =
          "Spread the runs over a cluster's environment nodes, as a job. --url implies it.")
  private boolean cluster;

  @Mixin private UrlFlag url;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Runs at once (default: one for each core). It changes no figure.")
  private @Nullable String threads;

  @Option(names = "--csv", paramLabel = "FILE", description = "Write a row for each run.")
  private @Nullable String csv;

  @Option(
      names = "--report",
      paramLabel = "FILE.html",
      description = "Write a self-contained report.")
  private @Nullable String report;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description =
          "Save the one policy that was trained before its test, where the task trains so.")
  private @Nullable String out;

  private final TaskFlags taskFlags = new TaskFlags();

  @Spec
  void declare(CommandSpec command) {
    taskFlags.declare(command, TaskFlag.Use.EVALUATE);
    TaskFlags.listTasks(command);
  }

  @Override
  public Integer call() throws IOException {
    Fields fields = fields();
    var keys =
        new ExperimentKeys(
            fields, Optional.ofNullable(file).map(Path::getParent).orElse(Path.of("")));
    TaskDefinition task = Tasks.of(fields);
    boolean remote = cluster || url.isGiven();
    if ((remote || volume != null) && !task.evaluatesElsewhere()) {
      throw new BadInputException(
          "--volume, --cluster and --url are for --task "
              + Tasks.builtIn().stream()
                  .filter(TaskDefinition::evaluatesElsewhere)
                  .map(TaskDefinition::name)
                  .collect(Collectors.joining(", ")));
    } else if (remote && volume != null) {
      throw new BadInputException("--cluster runs simulations, and cannot be used with --volume");
    }
    Outputs outputs = Outputs.read(fields, keys.folder(), file, task.trainsBeforeTest());
    int workers =
        fields.integer("threads", Runtime.getRuntime().availableProcessors(), 1, LIMIT_THREADS);
    Findings findings;
    try (Progress progress = new Progress();
        Volume open = volume == null ? null : Volume.open(volume)) {
      findings =
          task.evaluate(
              new EvaluationContext(
                  keys,
                  workers,
                  outputs.report() != null,
                  outputs.policy(),
                  new ProgressDisplay(progress),
                  new LocalLearners(),
                  volume == null || open == null
                      ? null
                      : new VolumeTestbed(
                          String.valueOf(volume.toRealPath().getFileName()),
                          open,
                          Scenario.timing(fields)),
                  remote ? url.trialRunner() : null));
    }
    if (shared.json()) {
      Console.json(findings.json());
    } else {
      Console.out().println(Table.format(findings.tables()));
    }
    findings.failures().forEach(failure -> System.err.println("tierwise: " + failure));
    outputs.write(findings);
    return findings.failures().isEmpty() ? 0 : 1;
  }

  private Fields fields() {
    Fields fields = file == null ? new Fields("evaluate") : Yaml.read(file);
    shared.override(fields);
    taskFlags.override(fields);
    Flag.put(fields, "--seeds", seedCount);
    Flag.put(fields, "--threads", threads);
    Flag.put(fields, "--csv", csv);
    Flag.put(fields, "--report", report);
    Flag.put(fields, "--out", out);
    Fields swept = new Fields("--sweep");
    for (String sweep : sweeps) {
      String[] sides = sweep.split("=", 2);
      String key = sides[0].strip();
      if (sides.length < 2 || key.isEmpty() || sides[1].isBlank()) {
        throw Flag.of("--sweep", sweep)
            .wrong(BadInputException.quote(sweep) + " is not of the form KEY=V1,V2");
      } else if (!swept.all(key).isEmpty()) {
        throw Flag.of("--sweep", sweep).wrong(BadInputException.quote(key) + " is swept twice");
      }
      List<Value> values =
          Arrays.stream(sides[1].split(sides[1].contains(";") ? ";" : ","))
              .map(text -> new Value("--sweep", key, text.strip()))
              .toList();
      swept.override("--sweep", key, values);
      fields.override("--sweep", "sweep." + key, values);
    }
    return fields;
  }

  private record ProgressDisplay(Progress progress) implements EvaluationContext.Display {
    @Override
    public void show(double done, Supplier<String> text) {
      progress.show(done, text);
    }

    @Override
    public void say(String line) {
      progress.say(line);
    }
  }
}
