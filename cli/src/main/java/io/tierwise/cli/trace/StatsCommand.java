package io.tierwise.cli.trace;

import io.tierwise.cli.shared.JsonFlag;
import io.tierwise.cli.shared.Table;
import io.tierwise.cli.shared.TraceFlags;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceStats;
import io.tierwise.storage.trace.format.ReadSummary;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code tierwise trace stats}. */
@Command(name = "stats", description = "Count a trace's requests, bytes and distinct 4 KiB pages.")
final class StatsCommand implements Runnable {
  @Parameters(
      paramLabel = "FILE",
      description = "A block trace, compressed or not, or - for standard input.")
  private Path file = Path.of("");

  @Mixin private TraceFlags flags = new TraceFlags();

  @Mixin private JsonFlag json = new JsonFlag();

  @Override
  public void run() {
    TraceStats stats = TraceStats.of(new TraceFile(file, flags.options()), Hss.DEFAULT_PAGE_BYTES);
    if (stats.requests() == 0) {
      throw new BadInputException(
          file + ": has no requests; " + String.join("; ", stats.reading().notes()));
    }
    json.print(document(stats), table(stats) + "\n\n" + String.join("\n", stats.reading().notes()));
  }

  private static Map<String, Object> document(TraceStats stats) {
    ReadSummary reading = stats.reading();
    Map<String, Object> document = new LinkedHashMap<>();
    document.put("requests", stats.requests());
    document.put("reads", stats.reads());
    document.put("writes", stats.writes());
    document.put("bytes", stats.bytes());
    document.put("distinctPages", stats.distinctPages());
    document.put("durationSeconds", stats.durationSeconds());
    document.put("format", reading.format());
    document.put("assumed", reading.assumed());
    document.put("synthetic", reading.synthetic());
    document.put("volumes", stats.volumes());
    document.put("volumeNames", reading.volumeNames());
    document.put("emptyRequests", stats.emptyRequests());
    document.put("flushes", stats.flushes());
    document.put("discards", stats.discards());
    document.put("hasServiceTimes", stats.hasServiceTimes());
    document.put("otherRows", reading.otherRows());
    document.put("skippedRows", reading.skippedRows());
    document.put("outOfOrder", reading.reordered());
    document.put("leftUnsorted", reading.leftUnsorted());
    document.put("notes", reading.notes());
    return document;
  }

  private Table table(TraceStats stats) {
    Table table = new Table("trace", stats.reading().label(file.toString()));
    table.row("requests", Table.count(stats.requests()));
    table.row("reads", share(stats.reads(), stats));
    table.row("writes", share(stats.writes(), stats));
    if (stats.emptyRequests() > 0) {
      table.row("empty", share(stats.emptyRequests(), stats));
    }
    if (stats.flushes() + stats.discards() > 0) {
      table.row("flushes", Table.count(stats.flushes()));
      table.row("discards", Table.count(stats.discards()));
    }
    table.row(
        "transferred",
        Bytes.format(stats.bytes())
            + " ("
            + Bytes.format(stats.bytes() / stats.requests())
            + " a request)");
    table.row(
        "distinct pages",
        Table.count(stats.distinctPages())
            + " ("
            + Bytes.format(stats.distinctPages() * Hss.DEFAULT_PAGE_BYTES)
            + ")");
    table.row("duration", Table.figure(stats.durationSeconds(), 1) + " s");
    if (stats.volumes() > 1) {
      List<String> names = stats.reading().volumeNames();
      table.row(
          "volumes",
          Table.figure(stats.volumes(), 0)
              + " ("
              + String.join(" ", names)
              + (stats.volumes() > names.size() ? " ...)" : ")"));
    }
    return table;
  }

  private static String share(long count, TraceStats stats) {
    return Table.count(count)
        + " ("
        + Table.figure(100.0 * (double) count / (double) stats.requests(), 1)
        + "%)";
  }
}
