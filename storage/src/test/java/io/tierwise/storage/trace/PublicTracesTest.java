package io.tierwise.storage.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Checks the readers against figures that were worked out without them. */
class PublicTracesTest {
  private static final Path FOLDER =
      Path.of(System.getProperty("tierwise.root"), "..", "shared", "traces");

  @Test
  void statsAgreeWithThoseListedForEachPublicTrace() throws IOException {
    assumeTrue(Files.exists(FOLDER.resolve("SOURCES.tsv")));
    List<String[]> rows =
        Files.readAllLines(FOLDER.resolve("SOURCES.tsv")).stream()
            .skip(1)
            .map(line -> line.split("\t", -1))
            .filter(row -> !List.of("taobao", "mangled").contains(row[1]))
            .toList();
    assertThat(rows).isNotEmpty();
    for (String[] row : rows) {
      TraceStats stats = TraceStats.of(new TraceFile(FOLDER.resolve(row[0])), 4096);
      assertThat(stats.reading().assumed()).as(row[0]).doesNotContain("WARNING");
      double requests = (double) stats.requests();
      double[] found = {
        requests,
        stats.durationSeconds(),
        (double) stats.reads() / requests,
        (double) stats.bytes() / requests,
        (double) stats.distinctPages(),
        stats.volumes()
      };
      double[] rounding = {0, 0.005, 0.0005, 0.5, 0, 0};
      for (int i = 0; i < found.length; i++) {
        if (!List.of("n/a", "").contains(row[8 + i])) {
          assertThat(found[i])
              .as("%s, figure %d", row[0], i)
              .isCloseTo(Double.parseDouble(row[8 + i]), within(rounding[i]));
        }
      }
    }
  }

  @Test
  void offsetsThatASpreadsheetRoundedAreRefusedOrCounted() {
    Path file = FOLDER.resolve("formats/web_3_spreadsheet.txt.gz");
    assumeTrue(Files.exists(file));
    assertThatThrownBy(() -> Traces.rows(new TraceFile(file)))
        .hasMessageContaining("line 2: offset '1.82083E+11' was rounded");
    TraceStats stats =
        TraceStats.of(new TraceFile(file, Traces.options("skip-bad-rows", "on")), 4096);
    assertThat(List.of(stats.requests(), stats.reading().skippedRows()))
        .containsExactly(31_380L - 86, 86L);
  }
}
