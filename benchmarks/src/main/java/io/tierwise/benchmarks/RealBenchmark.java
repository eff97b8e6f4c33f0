package io.tierwise.benchmarks;

import io.tierwise.benchmarks.shared.Installation;
import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Table;
import io.tierwise.cluster.live.VolumeTestbed;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.volume.Volume;
import io.tierwise.environments.experiment.Evaluation;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Testbed;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.environments.workload.Workload;
import io.tierwise.learners.training.InlineLearner;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyLookup;
import io.tierwise.policies.guard.GuardEstimate;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TracePrefix;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Replays traces on real volumes, and on the simulator as calibrated to each. */
@Command(
    name = "real",
    description =
        "Real mean latency on scratch volumes, beside the calibrated simulator's and the guard's"
            + " estimates.",
    showDefaultValues = true)
final class RealBenchmark implements Callable<Integer> {
  private static final double SIMULATOR_TOLERANCE = 0.15;
  private static final double GUARD_TOLERANCE = 0.25;

  /** Policies that are closer than this ratio need not be put in the right order. */
  private static final double DISTINCT_RATIO = 1.1;

  private static final long SLOW_BYTES = 3L << 30;
  private static final List<String> SAMPLES =
      List.of(
          "training/rocksdb-mixgraph",
          "validation/mariadb-oltp",
          "validation/dbench-ext4",
          "validation/qemu-img-copy");

  private record Run(String policy, double realUs, double simulatedUs) {}

  @Parameters(
      arity = "0..*",
      paramLabel = "TRACE",
      description = "Default: recordings of two databases, a file server and a stream.")
  private List<Path> traces = new ArrayList<>();

  @Option(
      names = "--volume",
      paramLabel = "DIR",
      description = "A volume made with --scratch, in place of ones over a delayed device.")
  private @Nullable Path folder;

  @Option(names = "--device", split = ",", description = "parallel, serial or both.")
  private List<SlowDevice> devices = new ArrayList<>(List.of(SlowDevice.values()));

  @Option(names = "--fast-on", description = "memory or disk.")
  private FastDevice fast = FastDevice.DISK;

  @Option(names = "--page-size", split = ",", description = "A volume is made with each.")
  private List<String> pageSizes = new ArrayList<>(List.of("4KiB", "64KiB"));

  @Option(names = "--requests", description = "How many of each trace's first requests.")
  private int requests = 4000;

  @Option(names = "--policy", split = ",", description = "The policies to compare.")
  private List<String> policies =
      new ArrayList<>(
          List.of(
              "slow-only", "idle-lru", "idle-s3fifo", "readahead-lru", "readahead-s3fifo", "auto"));

  private final Table table =
      new Table("volume", "trace", "policy", "real us", "simulated us", "ratio");
  private final List<String> remarks = new ArrayList<>();
  private boolean met = true;
  private boolean cold = true;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (traces.isEmpty()) {
      SAMPLES.forEach(name -> traces.add(Installation.sample("workloads/" + name + ".twt.xz")));
    }
    if (folder != null) {
      compareOn(folder, folder.toString());
    } else {
      for (SlowDevice device : devices) {
        for (String pageSize : pageSizes) {
          compareOnDelayed(device, pageSize);
        }
      }
    }
    Console.out().println(table + "\n\n" + String.join("\n", remarks));
    return met ? 0 : 1;
  }

  private void compareOnDelayed(SlowDevice device, String pageSize)
      throws IOException, InterruptedException {
    try (ScratchVolume scratch = new ScratchVolume(fast.folder())) {
      Path slow = scratch.mount(scratch.delayedExport(SLOW_BYTES, 1, device));
      scratch.createWith(
          "--scratch",
          "--page-size=" + pageSize,
          "--tier=" + scratch.fastFile("fast.img") + ":16MiB",
          "--tier=" + slow);
      compareOn(scratch.file("volume"), device.label() + ", " + pageSize);
    }
  }

  private void compareOn(Path volumeFolder, String label) throws IOException {
    try (Volume volume = Volume.open(volumeFolder)) {
      volume.calibrate();
      VolumeConfig config = volume.config();
      var model = new Scenario(config.hss("model"), config.cleanCopies(), Timing.CONCURRENT);
      System.err.println(HssYaml.format(model.hss()));
      Testbed real = new VolumeTestbed("real", volume, Timing.CONCURRENT);
      for (Path trace : traces) {
        Trace head = new TracePrefix(Workload.load(trace, real.pageBytes()).trace(), requests);
        Workload workload = Workload.of(head, real.pageBytes());
        if (cold) {
          // Lets the JVM compile the volume's code, which on few cores takes from the first runs.
          meanUs(real, workload, policies.get(policies.size() - 1));
          cold = false;
        }
        List<Double> simulatedUs =
            policies.stream().map(policy -> meanUs(model, workload, policy)).toList();
        List<Run> runs = new ArrayList<>();
        List<GuardEstimate> estimates = new ArrayList<>();
        for (String policy : policies) {
          runs.add(new Run(policy, meanUs(real, workload, policy), simulatedUs.get(runs.size())));
          volume.estimate().ifPresent(estimates::add);
        }
        judge(label, head.name(), runs);
        estimates.forEach(estimate -> judge(label + ", " + head.name(), estimate, runs));
      }
    }
  }

  private void judge(String volume, String trace, List<Run> runs) {
    for (Run run : runs) {
      double ratio = run.simulatedUs() / run.realUs();
      String[] row = {
        volume,
        trace,
        run.policy(),
        Table.figure(run.realUs(), 0),
        Table.figure(run.simulatedUs(), 0),
        Table.figure(ratio, 2)
      };
      table.row(row);
      System.err.println(Arrays.toString(row));
      met &= Math.abs(ratio - 1) <= SIMULATOR_TOLERANCE;
      for (Run slower : runs) {
        if (slower.realUs() > DISTINCT_RATIO * run.realUs()
            && slower.simulatedUs() <= run.simulatedUs()) {
          remarks.add(
              "%s, %s: the simulator wrongly puts %s ahead of %s"
                  .formatted(volume, trace, slower.policy(), run.policy()));
          met = false;
        }
      }
    }
  }

  private void judge(String where, GuardEstimate estimate, List<Run> runs) {
    Double estimatedUs = estimate.bestRuleLatencyUs();
    for (Run run : runs) {
      if (estimatedUs != null && run.policy().equals(estimate.bestRule())) {
        double ratio = estimatedUs / run.realUs();
        remarks.add(
            "%s: the guard's latency for %s is %s of the real one"
                .formatted(where, run.policy(), Table.figure(ratio, 2)));
        met &= Math.abs(ratio - 1) <= GUARD_TOLERANCE;
      }
    }
  }

  private static double meanUs(Testbed testbed, Workload workload, String policy) {
    PolicyChoice choice = PolicyLookup.resolve(policy, new Fields(policy), testbed.tiers());
    return new Evaluation(testbed, TraceShare.NONE, InlineLearner::new)
        .run(workload, choice, 1, done -> {})
        .meanLatencyUs();
  }
}
