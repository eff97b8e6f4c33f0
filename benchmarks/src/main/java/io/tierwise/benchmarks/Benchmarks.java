package io.tierwise.benchmarks;

import io.tierwise.benchmarks.hosts.HostsBenchmark;
import io.tierwise.benchmarks.hosts.MemoryBenchmark;
import io.tierwise.benchmarks.hosts.ThousandBenchmark;
import io.tierwise.benchmarks.papers.BandwidthBenchmark;
import io.tierwise.benchmarks.papers.PapersBenchmark;
import io.tierwise.benchmarks.papers.SchedulingBenchmark;
import io.tierwise.benchmarks.papers.SettingsSearch;
import io.tierwise.benchmarks.plus.AutoBenchmark;
import io.tierwise.benchmarks.protocol.ProtocolBenchmark;
import io.tierwise.benchmarks.speed.SpeedBenchmark;
import io.tierwise.cli.shared.Commands;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The experiments behind the figures in the docs. Each exits with 1 if it misses its target. */
@Command(
    name = "benchmarks/run",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    subcommands = {
      CartPoleBenchmark.class,
      A3cSpeedBenchmark.class,
      AutoBenchmark.class,
      RealBenchmark.class,
      SizingBenchmark.class,
      SoakBenchmark.class,
      FaultsBenchmark.class,
      KernelBenchmark.class,
      NbdBenchmark.class,
      SlowTierBenchmark.class,
      KernelCachesBenchmark.class,
      DatabasesBenchmark.class,
      WorkloadsBenchmark.class,
      ProtocolBenchmark.class,
      LargeVolumeBenchmark.class,
      ScaleBenchmark.class,
      HostsBenchmark.class,
      ThousandBenchmark.class,
      MemoryBenchmark.class,
      SpeedBenchmark.class,
      SchedulingBenchmark.class,
      BandwidthBenchmark.class,
      PacingBenchmark.class,
      PapersBenchmark.class,
      SettingsSearch.class
    })
public final class Benchmarks {
  private Benchmarks() {}

  public static void main(String[] args) {
    System.exit(Commands.run(new Benchmarks(), args));
  }
}
