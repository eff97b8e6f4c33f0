package io.tierwise.cli.evaluate;

import io.tierwise.cli.Console;
import io.tierwise.cli.Flag;
import io.tierwise.cli.Progress;
import io.tierwise.cli.SettingFlags;
import io.tierwise.environments.job.JobKind;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Yaml;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code tierwise evaluate}: the flags and outputs that all tasks share. */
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

  @Option(
      names = "--task",
      paramLabel = "NAME",
      description = "tiering (default), schedule or bandwidth.")
  private @Nullable String task;

  @Option(
      names = "--trace",
      arity = "1..*",
      paramLabel = "FILE",
      description = "Block traces; for schedule, also Taobao logs or 'synthetic'.")
  private List<String> traces = new ArrayList<>();

  @Option(
      names = "--policy",
      paramLabel = "NAME_OR_FILE[,...]",
      description =
          "Policies, 'heuristics' or 'all' (default: fast-only, slow-only, lru, cde, idle-lru,"
              + " readahead-lru, readahead-s3fifo).")
  private List<String> policies = new ArrayList<>();

  @Option(
      names = "--seed",
      paramLabel = "N[,...]",
      description = "Fixes every random choice (default: 1). A list repeats each run.")
  private List<String> seeds = new ArrayList<>();

  @Option(names = "--seeds", paramLabel = "N", description = "Repeat each run with seeds 1 to N.")
  private @Nullable String seedCount;

  @Mixin private SettingFlags settings;
  @Mixin private TieringTask tiering;
  @Mixin private ScheduleTask schedule;
  @Mixin private BandwidthTask bandwidth;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Runs at once (default: one for each core). It changes no figure.")
  private @Nullable String threads;

  @Option(names = "--json", description = "Print one JSON document.")
  private boolean json;

  @Option(names = "--csv", paramLabel = "FILE", description = "Write a row for each run.")
  private @Nullable String csv;

  @Option(
      names = "--report",
      paramLabel = "FILE.html",
      description = "Write a self-contained report.")
  private @Nullable String report;

  @Override
  public Integer call() throws IOException {
    Fields fields = fields();
    Path parent = file == null ? null : file.getParent();
    Path folder = parent == null ? Path.of("") : parent;
    Task chosen =
        switch (JobKind.of(fields)) {
          case TIERING -> tiering;
          case SCHEDULE -> {
            tiering.lendFlags(fields);
            yield schedule;
          }
          case BANDWIDTH -> {
            tiering.lendFlags(fields);
            yield bandwidth;
          }
        };
    Outputs outputs = Outputs.read(fields, folder, file, !(chosen instanceof TieringTask));
    int workers =
        fields.integer("threads", Runtime.getRuntime().availableProcessors(), 1, LIMIT_THREADS);
    Findings findings;
    try (Progress progress = new Progress()) {
      findings =
          chosen.run(
              new Task.Order(
                  fields, folder, workers, outputs.report() != null, outputs.policy(), progress));
    }
    if (json) {
      Console.json(findings.json());
    } else {
      Console.out().println(findings.text());
    }
    findings.failures().forEach(failure -> System.err.println("tierwise: " + failure));
    outputs.write(findings);
    return findings.failures().isEmpty() ? 0 : 1;
  }

  private Fields fields() {
    Fields fields = file == null ? new Fields("evaluate") : Yaml.read(file);
    Flag.put(fields, "--task", task);
    Flag.put(fields, "--trace", traces);
    Flag.put(fields, "--policy", policies);
    Flag.put(fields, "--seed", seeds);
    Flag.put(fields, "--seeds", seedCount);
    Flag.put(fields, "--threads", threads);
    Flag.put(fields, "--csv", csv);
    Flag.put(fields, "--report", report);
    schedule.override(fields);
    bandwidth.override(fields);
    settings.override(fields);
    return fields;
  }
}
