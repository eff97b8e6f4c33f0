package io.tierwise.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Table;
import io.tierwise.storage.input.Value;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Holds a daemon's estimates for other sizes to real volumes of those sizes. */
@Command(
    name = "sizing",
    description =
        "Compare a daemon's estimates for other sizes with volumes of those sizes (real).",
    showDefaultValues = true)
final class SizingBenchmark implements Callable<Integer> {
  private static final double TOLERANCE = 0.15;
  private static final long MIB = 1 << 20;
  private static final List<String> LOADS =
      List.of(
          "--rw=randread --bs=8k --random_distribution=zipf:0.9",
          "--rw=randrw --rwmixread=70 --bs=16k --random_distribution=pareto:0.2");

  @Option(names = "--policy", description = "The policy that decides.")
  private String policy = "auto";

  @Option(names = "--fast-mib", description = "The size of the fast tier that estimates.")
  private int fastMib = 24;

  @Option(names = "--device", description = "parallel or serial.")
  private SlowDevice device = SlowDevice.PARALLEL;

  @Option(
      names = "--requests",
      description = "The length of each run. Every size gets the same requests.")
  private int requests = 80_000;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Table table = new Table("load (real)", "size", "estimated us", "measured us", "ratio");
    boolean met = true;
    for (String load : LOADS) {
      JsonNode own = run(load, 1, policy);
      Map<Double, Double> estimates =
          new TreeMap<>(Map.of(0.0, own.path("withoutFastTierUs").asDouble()));
      own.path("curve")
          .forEach(
              point ->
                  estimates.put(
                      point.path("multiple").asDouble(), point.path("latencyUs").asDouble()));
      for (double multiple : List.of(0.0, 0.25, 2.0, 4.0)) {
        double measured =
            (multiple == 0 ? run(load, 1, "slow-only") : run(load, multiple, policy))
                .path("meanLatencyUs")
                .asDouble();
        double estimated = estimates.getOrDefault(multiple, 0.0);
        met &= Math.abs(estimated / measured - 1) <= TOLERANCE;
        table.row(
            load,
            Value.plain(multiple) + "x",
            Table.figure(estimated, 0),
            Table.figure(measured, 0),
            Table.figure(estimated / measured, 2));
      }
    }
    Console.out().println(table + "\nthe target is " + (met ? "met" : "missed"));
    return met ? 0 : 1;
  }

  /** Returns the daemon's {@code sizing} at the end. */
  private JsonNode run(String load, double multiple, String decider)
      throws IOException, InterruptedException {
    System.err.println(load + ", " + multiple + " times the size, under " + decider);
    try (ScratchVolume volume = new ScratchVolume(FastDevice.MEMORY.folder())) {
      Path slow = volume.mount(volume.delayedExport(12L * fastMib * MIB, 1, device));
      volume.createWith(
          "--adopt",
          "--tier="
              + volume.fastFile("fast.img")
              + ":"
              + (long) (multiple * fastMib * 1024)
              + "KiB",
          "--tier=" + slow);
      volume.serve(decider);
      int count = decider.equals(policy) ? requests : requests / 10;
      volume.fio(volume.socket(), load + " --iodepth=2 --io_size=1t --number_ios=" + count);
      return volume.status().path("sizing");
    }
  }
}
