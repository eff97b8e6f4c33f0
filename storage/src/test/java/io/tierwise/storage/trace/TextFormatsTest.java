package io.tierwise.storage.trace;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.format.ReadSummary;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class TextFormatsTest {
  private static final List<String> EXPECTED =
      List.of("0 W 0:10240000 4096", "2000 R 0:512 1024", "3000 R 1:10240000 8192");

  /** The same three requests in each format. */
  static final Map<String, String> SAMPLES =
      new TreeMap<>(
          Map.of(
              "msr",
"""
128166385360000000,web,0,Write,10240000,4096,9
128166385380000000,web,0,Read,512,1024,9
128166385390000000,web,1,Read,10240000,8192,9
""",
              "systor",
"""
Timestamp,Response,IOType,LUN,Offset,Size
1456095147.25,,R,0,512,1024
1456095145.25,0.0008,W,0,10240000,4096
1456095146.0,,,0,512,512
1456095148.25,0.1,R,3,10240000,8192
""",
              "alibaba",
"""
7,W,10240000,4096,1577808000000626
7,R,512,1024,1577808002000626
9,R,10240000,8192,1577808003000626
""",
              "tencent",
"""
1538323200,20000,8,1,1058
1538323202,1,2,0,1058
1538323203,20000,16,0,1063
""",
              "spc",
"""
0,20000,4096,w,0.5
0,1,1024,R,2.5,extra
1,20000,8192,r,3.5
""",
              "disksim",
"""
0.5 0 20000 8 0
2000.5 0 1 2 1
3000.5 2 20000 16 3
""",
              "fiu",
"""
1000 7 gzip 20000 8 W 6 0 ab12
2000001000 7 gzip 1 2 R 6 0 cd34
3000001000 8 nfsd 20000 16 R 6 1 ef56
""",
              "blkparse",
              """
              8,0 0 1 0.000000000 40 Q W 20000 + 8 [a b]
              8,0 0 2 0.500000000 40 D WS 20000 + 8 [a b]
              8,0 0 3 0.600000000 40 U N [a b] 1
              8,0 0 4 0.700000000 40 D FWS [jbd2]
              8,0 0 5 0.800000000 40 D DS 64 + 8 [fstrim]
              8,0 1 1 2.500000000 40 D RA 1 + 2 [a]
              8,16 1 2 3.500000000 40 D R 20000 + 16 [a]
              CPU0 (8,0):
               Reads Queued: 0, 0KiB Writes Queued: 1, 4KiB
              Total (8,0):
              """,
              "fio",
"""
fio version 3 iolog
1 /dev/a add
5 /dev/a write 10240000 4096
6 /dev/a trim 0 4096
2000005 /dev/a read 512 1024
3000005 /dev/b read 10240000 8192
""",
              "csv",
"""
Size (KiB),Disk,lba,Op,time_ms
4,sda,20000,write,10
1,sda,1,read,2010
8,sdb,20000,read,3010
"""));

  static Set<String> formats() {
    return SAMPLES.keySet();
  }

  private static String sample(String format) {
    return requireNonNull(SAMPLES.get(format));
  }

  @ParameterizedTest
  @MethodSource("formats")
  void aFormatIsDetectedAndReadHoweverItWasSaved(String format) throws IOException {
    String clean = sample(format);
    String separator = clean.contains(" 20000 ") || format.equals("fio") ? " " : ",";
    assertThat(Traces.reading(Traces.of(clean)).format()).isEqualTo(format);
    assertThat(Traces.rows(Traces.of(clean, "format", format))).isEqualTo(EXPECTED);
    for (String text :
        List.of(
            clean,
            clean.strip(),
            "\ufeff" + clean.replace("\n", "\r\n"),
            clean.toUpperCase(Locale.ROOT),
            clean.replace(separator, "\t"),
            clean.replace(separator, ";"),
            clean.replace(separator, ";").replace('.', ','),
            clean.replace(separator, separator + " "),
            "Trace of 3 March 2024\n\n# a note\n" + clean.replace("\n", "\n\n"))) {
      assertThat(Traces.rows(Traces.of(text))).as(text).isEqualTo(EXPECTED);
    }
    assertThat(Traces.rows(new TraceFile(Traces.file(clean.getBytes(StandardCharsets.UTF_16)))))
        .isEqualTo(EXPECTED);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "version,time,op,size,lbn/1,5633898,2a,4096,20000/1,5633900,28,1024,1",
        "version,time,op,size,lbn/1,5633898000000,2a,4096,20000/1,5633900000000,28,1024,1",
        "1,5633898,2a,4096,20000/1,5633900,28,1024,1",
        "0 0 20000 8 0/2000000000 0 1 2 1",
        "0.0 0.0 20000.0 8.0 0.0/2000000000.0 0.0 1.0 2.0 1.0",
        "1.0,5633898000000.0,2a,4096.0,20000.0/1.0,5633900000000.0,28,1024.0,1.0",
        "fio version 2 iolog/a write 10240000 4096/a wait 2000000 0/a sync 0 0/a read 512 1024",
        "timestamp,is_write,offset,size/1700000000000,1,10240000,4096/1700000002000,0,512,1024",
        "time,op,offset,size/2024-03-01 10:00:00,W,10240000,4096/2024-03-01T10:00:02Z,R,512,1024"
      })
  void timeUnitsThatDifferBetweenCopiesAreInferred(String lines) throws IOException {
    assertThat(Traces.rows(Traces.of(lines.replace('/', '\n')))).isEqualTo(EXPECTED.subList(0, 2));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "time,op,offset,size/5,R,0,4096 | --time-unit",
        "time_s,op,offset,size/NaN,R,0,512/5,R,0,512 | line 2: timestamp 'NaN'",
        "7,W,512,4096,1577808000000626/n.a.,W,512,4096,1577808000000627 | line 2: volume 'n.a.'",
        "time_s,op,offset,size/5,R,0,8 | --size-unit",
        "time_s,op,offset,size/5,1,0,4096 | --columns op=2:write",
        "time_s,what,offset,size/5,R,0,4096 | which column is the op",
        "1,2268318,2520377,pv,1511544070 | cannot tell the format",
        "5 0 64 1 0 | could be tencent or disksim",
        "7,W,512,4096,1577808000000626/7,W,10,240,4096,1577808000000627 | line 2: has 6 columns",
        "7,W,512,4096,1577808000000626/7,W,1.82E+11,4096,1577808000000627 | line 2: offset"
            + " '1.82E+11' was rounded"
      })
  void whatIsAmbiguousIsRefusedWithTheCause(String lines, String message) {
    assertThatThrownBy(() -> Traces.rows(Traces.of(lines.replace('/', '\n'))))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void columnsCanBeNamedOrNumbered() throws IOException {
    String rows = "8;20000;1;0\n2;1;0;2000\n";
    assertThat(
            Traces.rows(
                Traces.of(rows, "columns", "size=1:sectors,offset=2:sectors,op=3:write,time=4:ms")))
        .isEqualTo(EXPECTED.subList(0, 2));
    assertThat(
            Traces.rows(
                Traces.of(
                    "n;where;w;when\n" + rows,
                    "columns",
                    "size=n:sectors,offset=where:sectors,op=w:write,time=when:ms")))
        .isEqualTo(EXPECTED.subList(0, 2));
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, 0",
    "UTF-8, 2000",
    "windows-1252, 0",
    "windows-1252, 2000",
    "UTF-16LE, 2000",
    "UTF-16BE, 0",
    "X-UTF-32LE-BOM, 0"
  })
  void accentedNamesAreReadHoweverManyPlainRowsComeFirst(String encoding, int plainRows)
      throws IOException {
    String row = "128166385360000000,web,0,Write,10240000,4096,9\n";
    String text =
        row.repeat(plainRows)
            + row.replace("web", "caf\u00e9")
            + row.replace("web", "caf\u00e8")
            + row;
    Trace trace = new TraceFile(Traces.file(text.getBytes(encoding)));

    assertThat(Traces.reading(trace).volumeNames())
        .containsExactlyInAnyOrder("web_0", "caf\u00e9_0", "caf\u00e8_0");
  }

  @Test
  void oneVolumeCanBePickedAndAMissingOneListsTheOthers() throws IOException {
    assertThat(Traces.rows(Traces.of(sample("msr"), "trace-volume", "WEB,1")))
        .containsExactly("0 R 0:10240000 8192");
    assertThatThrownBy(() -> Traces.rows(Traces.of(sample("tencent"), "trace-volume", "7")))
        .hasMessageContaining("it has '1058', '1063'");
  }

  @Test
  void whatIsNoRequestIsCountedApart() throws IOException {
    TraceStats stats =
        TraceStats.of(
            Traces.of(sample("blkparse").replace("RA 1 +", "RA x +"), "skip-bad-rows", "on"), 4096);
    ReadSummary reading = stats.reading();
    assertThat(List.of(reading.skippedRows(), stats.discards(), stats.flushes())).containsOnly(1L);
    assertThat(reading.firstSkipped()).contains("line 6: sector 'x'");
    assertThat(Traces.rows(Traces.of(sample("blkparse"), "trace-event", "queue"))).hasSize(1);
  }

  @Test
  void rowsAreSortedWithinTheWindowAndThoseBeyondItAreCounted() throws IOException {
    StringBuilder text = new StringBuilder("time_ms,op,offset,size\n");
    for (int i = 0; i < 300_000; i++) {
      text.append(10 + (i ^ 1)).append(",R,0,512\n");
    }
    try (TraceReader reader = Traces.of(text + "10,W,0,512\n").open()) {
      long expectedMillis = 0;
      while (reader.next()) {
        if (!reader.isWrite() && reader.timeNanos() == expectedMillis * 1_000_000) {
          expectedMillis++;
        }
      }
      assertThat(
              List.of(
                  expectedMillis, reader.reading().reordered(), reader.reading().leftUnsorted()))
          .containsExactly(300_000L, 150_001L, 1L);
    }
  }
}
