package io.tierwise.cli;

import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceStats;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code tierwise trace}. */
@Command(
    name = "trace",
    description = "Look at block traces.",
    subcommands = TraceCommand.Stats.class)
final class TraceCommand {
  @Command(
      name = "stats",
      description = "Count a trace's requests, bytes and distinct 4 KiB pages.")
  static final class Stats implements Runnable {
    @Parameters(paramLabel = "FILE", description = "An MSR Cambridge CSV, plain or gzipped.")
    private Path file = Path.of("");

    @Option(names = "--json", description = "Print one JSON document.")
    private boolean json;

    @Override
    public void run() {
      TraceStats stats = TraceStats.of(new TraceFile(file), Hss.DEFAULT_PAGE_BYTES);
      if (stats.requests() == 0) {
        throw new BadInputException(file + ": has no requests");
      } else if (json) {
        Console.json(stats);
        return;
      }
      Table table = new Table("trace", file.toString());
      table.row("requests", Table.figure((double) stats.requests(), 0));
      table.row("reads", share(stats.reads(), stats));
      table.row("writes", share(stats.writes(), stats));
      table.row(
          "transferred",
          Bytes.format(stats.bytes())
              + " ("
              + Bytes.format(stats.bytes() / stats.requests())
              + " a request)");
      table.row(
          "distinct pages",
          Table.figure((double) stats.distinctPages(), 0)
              + " ("
              + Bytes.format(stats.distinctPages() * Hss.DEFAULT_PAGE_BYTES)
              + ")");
      table.row("duration", Table.figure(stats.durationSeconds(), 1) + " s");
      Console.out().println(table);
    }

    private static String share(long count, TraceStats stats) {
      return Table.figure((double) count, 0)
          + " ("
          + Table.figure(100.0 * count / stats.requests(), 1)
          + "%)";
    }
  }
}
