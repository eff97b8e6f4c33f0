package io.tierwise.benchmarks;

import static io.tierwise.benchmarks.shared.Averages.median;

import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Table;
import io.tierwise.storage.input.Choices;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A table of our figures beside a peer's, lap by lap, and whether every ratio is in its bounds. */
final class RatioTable {
  private final Table table =
      new Table(
          "fast tier",
          "slow device",
          "work (real)",
          "ours",
          "beside",
          "its",
          "ratio",
          "range",
          "must");
  private boolean met = true;
  private FastDevice fast = FastDevice.MEMORY;

  /** Sets where the fast tier is in the rows that follow. */
  void fastTierOn(FastDevice device) {
    fast = device;
  }

  /** A row whose median ratio must be at least {@code least}. */
  void atLeast(
      double least, SlowDevice device, String work, double[] ours, String peer, double[] theirs) {
    met &= add(">= " + least, device, work, ours, peer, theirs) >= least;
  }

  void atMost(
      double most, SlowDevice device, String work, double[] ours, String peer, double[] theirs) {
    met &= add("<= " + most, device, work, ours, peer, theirs) <= most;
  }

  /** Prints the table, and returns the exit code. */
  int finish() {
    Console.out().println(table + "\nthe targets are " + (met ? "met" : "missed"));
    return met ? 0 : 1;
  }

  private double add(
      String bound, SlowDevice device, String work, double[] ours, String peer, double[] theirs) {
    double[] ratios =
        IntStream.range(0, ours.length)
            .mapToDouble(lap -> ours[lap] / theirs[lap])
            .sorted()
            .toArray();
    String[] row = {
      Choices.label(fast),
      device.label(),
      work,
      Table.figure(median(ours), 1),
      peer,
      Table.figure(median(theirs), 1),
      Table.figure(median(ratios), 2),
      Table.figure(ratios[0], 2) + " to " + Table.figure(ratios[ratios.length - 1], 2),
      bound
    };
    System.err.println(Arrays.toString(row));
    table.row(row);
    return median(ratios);
  }
}
