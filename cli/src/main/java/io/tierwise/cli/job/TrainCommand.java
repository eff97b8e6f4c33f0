package io.tierwise.cli.job;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.cli.ApiClient;
import io.tierwise.cli.CachingFlags;
import io.tierwise.cli.Console;
import io.tierwise.cli.Flag;
import io.tierwise.cli.SettingFlags;
import io.tierwise.cli.trace.TraceFlags;
import io.tierwise.cluster.EmbeddedCluster;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobKind;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.schedule.Sampling;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.WholeFile;
import io.tierwise.storage.input.Yaml;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code tierwise train}. */
@Command(
    name = "train",
    description =
        "Train a policy on a cluster inside this process, compare it with the baselines on unseen"
            + " requests, and write it to a file. Flags override the job file.")
public final class TrainCommand implements Callable<Integer> {
  private static final String SAMPLE = "examples/traces/mariadb_oltp_pareto.csv.gz";
  private static final int LIMIT_ENVIRONMENTS = 16;

  @Parameters(arity = "0..1", paramLabel = "JOB.yaml", description = "A job file.")
  private @Nullable Path file;

  @Option(
      names = "--task",
      paramLabel = "tiering|schedule|bandwidth",
      description = "What to train (default: tiering).")
  private @Nullable String task;

  @Option(
      names = "--key",
      paramLabel = "item|category",
      description = "For scheduling: what names an object in a Taobao log (default: item).")
  private @Nullable String key;

  @Option(
      names = "--objects",
      paramLabel = "N",
      description = "For scheduling: how many objects to sample or generate (default: 400).")
  private @Nullable String objects;

  @Option(
      names = "--pools",
      paramLabel = "N",
      description = "For scheduling: so many pools of the paper's kind, in place of --hss.")
  private @Nullable String pools;

  @Option(
      names = "--trace",
      arity = "1..*",
      paramLabel = "FILE",
      description = "Block traces (default: the MariaDB sample; for scheduling, synthetic).")
  private List<String> traces = new ArrayList<>();

  @Option(
      names = "--workload",
      arity = "1..*",
      paramLabel = "synthetic|TRACE",
      description = "For bandwidth: what to tune on (default: synthetic).")
  private List<String> workloads = new ArrayList<>();

  @Option(
      names = "--trials",
      paramLabel = "N",
      description = "For bandwidth: how many settings to try (default: 160).")
  private @Nullable String trials;

  @Option(
      names = "--hss",
      paramLabel = "NAME_OR_FILE",
      description =
          "The storage system (default: performance; for scheduling, pools; for bandwidth,"
              + " three-tier).")
  private @Nullable String hss;

  @Option(
      names = "--fast",
      paramLabel = "SIZE",
      description = "The fast tier's size, such as 10%% or 4000KiB.")
  private @Nullable String fast;

  @Option(
      names = "--clean-copies",
      paramLabel = "on|off",
      description = "Whether an unwritten page leaves a fast tier for free (default: on).")
  private @Nullable String cleanCopies;

  @Mixin private CachingFlags caching;

  @Option(
      names = "--policy",
      paramLabel = "NAME",
      description =
          "A learning policy (default: harmonia-plus; for scheduling, a3c-plus; for bandwidth,"
              + " pascal).")
  private @Nullable String policy;

  @Option(
      names = "--from",
      paramLabel = "pretrained|FILE",
      description = "Start from the weights that ship with the policy, or from a policy file.")
  private @Nullable String from;

  @Mixin private SettingFlags settings;

  @Mixin private TraceFlags traceFlags = new TraceFlags();

  @Option(
      names = "--environments",
      paramLabel = "N",
      description = "Environment nodes (default: 2).")
  private @Nullable String environments;

  @Option(
      names = "--requests",
      paramLabel = "N",
      description =
          "How many requests to learn from (default: 200000). For scheduling, --set steps=N.")
  private @Nullable String requests;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Seeds the weights, exploration and evaluation (default: 1).")
  private @Nullable String seed;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "The policy file to write (default: POLICY.policy).")
  private @Nullable Path out;

  @Option(names = "--json", description = "Print one JSON document.")
  private boolean json;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Fields fields = fields();
    if (!fields.all("volumes").isEmpty()) {
      throw fields
          .all("volumes")
          .get(0)
          .wrong("train has only simulated devices; use 'tierwise job submit'");
    }
    int nodes = fields.integer("environments", 2, 1, LIMIT_ENVIRONMENTS);
    JobFile job = JobFile.resolve(fields, file == null ? Path.of("train") : file);
    Path destination = out == null ? Path.of(job.spec().policy() + ".policy") : out;
    checkDestination(destination, job);
    job.notes().forEach(System.err::println);

    System.err.println(
        "Starting a learner and " + nodes + " environment node" + (nodes == 1 ? "" : "s"));
    try (EmbeddedCluster cluster = new EmbeddedCluster()) {
      try {
        ApiClient api = new ApiClient(cluster.start(nodes));
        System.err.println("Training " + job.spec().policy() + " on " + trainedOn(job.spec()));
        JobStatus status = JobView.follow(Failover.none(api), api.submit(job));
        JobView.requireSucceeded(status);
        api.export(status.id(), destination);
        print(status, job, destination);
      } catch (RuntimeException e) {
        // After Ctrl-C the failure is only the cluster going away.
        throw cluster.isClosed()
            ? new IllegalStateException("interrupted; no policy was written", e)
            : e;
      }
    }
    return 0;
  }

  private static String trainedOn(JobSpec spec) {
    String traces = spec.traces().stream().map(TraceRef::name).collect(Collectors.joining(", "));
    return switch (spec.kind()) {
      case TIERING -> "the first " + spec.training() + " of " + traces;
      case SCHEDULE -> "the training periods of " + traces;
      case BANDWIDTH -> spec.describeTraining();
    };
  }

  private Fields fields() {
    Fields fields = file == null ? new Fields("train") : Yaml.read(file);
    Flag.put(fields, "--task", task);
    String sample = JobSpec.schedules(fields) ? Sampling.SYNTHETIC : RepeatLine.nearby(SAMPLE);
    Flag.put(fields, "--workload", workloads);
    Flag.put(fields, "--trials", trials);
    if (JobKind.of(fields) == JobKind.BANDWIDTH) {
      Flag.put(fields, "--trace", traces);
    } else if (file == null || !traces.isEmpty()) {
      fields.override("", "traces", List.of());
      fields.override(
          "",
          "trace",
          (traces.isEmpty() ? List.of(sample) : traces)
              .stream().map(trace -> Flag.of("--trace", trace)).toList());
    }
    traceFlags.override(fields);
    Flag.put(fields, "--key", key);
    Flag.put(fields, "--objects", objects);
    Flag.put(fields, "--pools", pools);
    Flag.put(fields, "--hss", hss);
    Flag.put(fields, "--fast", fast);
    Flag.put(fields, "--clean-copies", cleanCopies);
    caching.override(fields);
    Flag.put(fields, "--policy", policy);
    Flag.put(fields, "--from", from);
    Flag.put(fields, "--environments", environments);
    Flag.put(fields, "--requests", requests);
    Flag.put(fields, "--seed", seed);
    settings.override(fields);
    return fields;
  }

  private void checkDestination(Path destination, JobFile job) throws IOException {
    WholeFile.checkWritable(destination);
    List<Path> inputs = new ArrayList<>(job.traceFiles());
    inputs.add(Path.of(job.hss()));
    Optional.ofNullable(file).ifPresent(inputs::add);
    Optional.ofNullable(job.from()).ifPresent(inputs::add);
    for (Path input : inputs) {
      if (Files.exists(destination)
          && Files.exists(input)
          && Files.isSameFile(input, destination)) {
        throw new BadInputException(
            destination + ": is one of the job's inputs; choose another --out");
      }
    }
  }

  private void print(JobStatus status, JobFile job, Path destination) {
    String next =
        "\nWrote "
            + destination
            + switch (job.spec().kind()) {
              case TIERING -> ". To repeat its figures:\n  " + RepeatLine.of(job, destination);
              case SCHEDULE ->
                  ". 'tierwise evaluate --task schedule' and 'tierwise serve' take it as --policy.";
              case BANDWIDTH ->
                  ". 'tierwise evaluate --task bandwidth' takes it as --policy, and 'tierwise"
                      + " serve' as --bandwidth.";
            };
    if (json) {
      ObjectNode document = new ObjectMapper().valueToTree(status);
      Console.json(document.put("policyFile", destination.toString()));
      System.err.println(next);
    } else {
      Console.out().println("\n" + JobView.comparison(status) + "\n" + next);
    }
  }
}
