package io.tierwise.cli.evaluate;

import io.tierwise.cli.CachingFlags;
import io.tierwise.cli.Flag;
import io.tierwise.cli.UrlFlag;
import io.tierwise.cli.trace.TraceFlags;
import io.tierwise.cluster.live.VolumeTestbed;
import io.tierwise.edge.volume.Volume;
import io.tierwise.environments.experiment.Experiment;
import io.tierwise.environments.experiment.ExperimentFile;
import io.tierwise.environments.experiment.LocalTrials;
import io.tierwise.environments.experiment.TrialRunner;
import io.tierwise.environments.tiering.Testbed;
import io.tierwise.learners.InlineLearner;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code evaluate --task tiering}. */
final class TieringTask implements Task {
  @Option(
      names = "--hss",
      paramLabel = "NAME_OR_FILE[,...]",
      description = "performance (default), cost, pmem, tri, tri-ssd, quad, pools, or a YAML file.")
  private List<String> systems = new ArrayList<>();

  @Option(
      names = "--volume",
      paramLabel = "DIR",
      description = "Replay on the real devices of this scratch volume instead, one run at a time.")
  private @Nullable Path volume;

  @Option(
      names = "--fast",
      paramLabel = "SIZE",
      description =
          "The fast tier's size, such as 10%% of the trace's pages or 4000KiB. A list sizes further"
              + " tiers.")
  private @Nullable String fast;

  @Option(
      names = "--sweep",
      paramLabel = "KEY=V1,V2",
      description =
          "Try each value of 'fast' or of a policy's setting. Separate values that hold commas with"
              + " semicolons.")
  private List<String> sweeps = new ArrayList<>();

  @Option(
      names = "--clean-copies",
      paramLabel = "on|off",
      description = "Whether an unwritten page leaves a fast tier for free (default: on).")
  private @Nullable String cleanCopies;

  @Mixin private CachingFlags caching;

  @Option(
      names = "--timing",
      paramLabel = "closed|open",
      description = "Gaps as think time (default), or the trace's own arrival times.")
  private @Nullable String timing;

  @Option(
      names = "--warmup",
      paramLabel = "SHARE",
      description = "Replay this first part, such as 70%%, without measuring it.")
  private @Nullable String warmup;

  @Mixin private TraceFlags traceFlags;

  @Option(
      names = "--cluster",
      description = "Spread the runs over a cluster's environment nodes. --url implies it.")
  private boolean cluster;

  @Mixin private UrlFlag url;

  @Override
  public Findings run(Order order) throws IOException {
    override(order.fields());
    boolean remote = cluster || url.isGiven();
    if (volume == null) {
      return run(
          order,
          null,
          remote ? url.trialRunner() : new LocalTrials(order.threads(), InlineLearner::new));
    } else if (remote) {
      throw new BadInputException("--cluster runs simulations, and cannot be used with --volume");
    }
    try (Volume open = Volume.open(volume)) {
      return run(
          order,
          new VolumeTestbed(String.valueOf(volume.toRealPath().getFileName()), open),
          new LocalTrials(1, InlineLearner::new));
    }
  }

  private static Findings run(Order order, @Nullable Testbed real, TrialRunner runner) {
    // Notes wait until all input is read, so that an error in it stands alone.
    List<String> notes = new ArrayList<>();
    Experiment experiment = ExperimentFile.read(order.fields(), order.folder(), real, notes::add);
    notes.forEach(order.progress()::say);
    return new TieringFindings(
        experiment,
        experiment.run(
            runner, order.reported(), done -> order.progress().show(done, () -> "of the runs")));
  }

  /** Hands the flags to another task, which takes those that it shares and refuses the rest. */
  void lendFlags(Fields fields) {
    if (volume != null || cluster || url.isGiven()) {
      throw new BadInputException("--volume, --cluster and --url are for --task tiering");
    }
    override(fields);
  }

  private void override(Fields fields) {
    Flag.put(fields, "--hss", systems);
    Flag.put(fields, "--fast", fast);
    Flag.put(fields, "--clean-copies", cleanCopies);
    caching.override(fields);
    Flag.put(fields, "--timing", timing);
    Flag.put(fields, "--warmup", warmup);
    traceFlags.override(fields);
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
  }
}
