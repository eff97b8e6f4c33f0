package io.tierwise.benchmarks.hosts;

import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Table;
import io.tierwise.environments.job.JobSpec;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What each environment costs two learners, as there come to be a thousand. */
@Command(
    name = "thousand",
    description =
        "Put 10, 100 and 1,000 paced environments on two learners (real connections, simulated"
            + " devices).",
    showDefaultValues = true)
public final class ThousandBenchmark implements Callable<Integer> {
  private static final double LEAST_TAKEN = 0.9;
  private static final double LIMIT_GROWTH = 1.25;

  /** The largest fleet is measured so often, to show whether memory grows. */
  private static final int LAST_WINDOWS = 3;

  @Option(names = "--hosts", split = ",", description = "The sizes of the fleet, rising.")
  private List<Integer> sizes = new ArrayList<>(List.of(10, 100, 1000));

  @Option(names = "--joining", description = "How many start at once. All prepare on one core.")
  private int joining = 100;

  @Option(names = "--rate", description = "Requests a second of each host.")
  private int rate = 25;

  @Option(names = "--seconds", description = "The length of a measurement.")
  private int seconds = 40;

  @Option(names = "--policy", description = "The policy that the job trains.")
  private String policy = "harmonia-plus";

  @Override
  public Integer call() throws IOException, InterruptedException {
    Table table =
        new Table(
            "hosts",
            "offered/s",
            "taken/s",
            "dropped",
            "weight lag",
            "learners' cores",
            "ms of CPU/s a host",
            "KB/s a host",
            "live heap MiB",
            "resident MiB");
    List<LearnerLoad> rows = new ArrayList<>();
    try (LocalFleet fleet = new LocalFleet(2)) {
      // A short trace, since each host reads it through.
      String job = fleet.submit("short/vacuum.csv.gz", policy, JobSpec.OPEN_ENDED, rate);
      fleet.awaitReporting(job, 1, 1);
      fleet.runProcesses(0);
      for (int size = 0; size < sizes.size(); size++) {
        int hosts = sizes.get(size);
        for (int started = size == 0 ? 0 : sizes.get(size - 1); started < hosts; ) {
          started = Math.min(hosts, started + joining);
          fleet.runInProcess(started);
          fleet.awaitReporting(job, started, 0);
        }
        fleet.awaitReporting(job, hosts, 1);
        for (int window = 0; window < (size == sizes.size() - 1 ? LAST_WINDOWS : 1); window++) {
          LearnerLoad row = LearnerLoad.measure(fleet, job, hosts, Duration.ofSeconds(seconds));
          rows.add(row);
          System.err.println(row);
          table.row(
              Table.figure(hosts, 0),
              Table.figure((double) hosts * rate, 0),
              Table.figure(row.requestsPerSecond(), 0),
              Table.figure(100 * row.dropped(), 0) + "%",
              Table.figure(row.meanLag(), 0),
              Table.figure(row.busy(), 2),
              Table.figure(1000 * row.busy() / hosts, 2),
              Table.figure(row.bytesPerSecond() / 1000 / hosts, 1),
              Table.figure(row.heapMiB(), 0),
              Table.figure(row.residentMiB(), 0));
        }
      }
      Console.out().println(table);
      failOver(fleet, job, sizes.get(sizes.size() - 1));
    }
    List<LearnerLoad> last = rows.subList(rows.size() - LAST_WINDOWS, rows.size());
    boolean met =
        last.stream().mapToDouble(LearnerLoad::requestsPerSecond).average().orElseThrow()
                >= LEAST_TAKEN * rate * last.get(0).hosts()
            && last.stream().allMatch(row -> row.heapMiB() <= LIMIT_GROWTH * last.get(0).heapMiB());
    Console.out()
        .println(
            "The largest fleet is kept up with, in memory that does not grow: "
                + (met ? "met" : "missed"));
    return met ? 0 : 1;
  }

  /** Half the hosts call the other learner at once. */
  private static void failOver(LocalFleet fleet, String job, int hosts)
      throws InterruptedException {
    long startNanos = System.nanoTime();
    fleet.killLearner();
    double attachedSeconds = (System.nanoTime() - startNanos) / 1e9;
    fleet.awaitReporting(job, hosts, 1);
    Console.out()
        .printf(
            Locale.ROOT,
            "With a learner killed, all hosts are on the other after %.0f s, and in the job after"
                + " %.0f s%n",
            attachedSeconds,
            (System.nanoTime() - startNanos) / 1e9);
  }
}
