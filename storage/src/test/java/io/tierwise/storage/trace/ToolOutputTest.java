package io.tierwise.storage.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files in the shapes that tracing tools write, and with other units than their format's. */
class ToolOutputTest {
  private record Request(int millis, boolean write, long offset, int size) {
    String op() {
      return write ? "Write" : "Read";
    }

    String seconds() {
      return String.format(Locale.ROOT, "%.6f", millis / 1e3);
    }
  }

  private static final List<Request> REQUESTS = draw(new Random(1));
  private static final List<String> EXPECTED =
      REQUESTS.stream()
          .map(
              each ->
                  each.millis + (each.write ? " W 0:" : " R 0:") + each.offset + " " + each.size)
          .toList();

  /** A third continue the one before. They last over 1,000 s, and some sizes end in 000. */
  private static List<Request> draw(Random random) {
    List<Request> requests = new ArrayList<>();
    long end = 0;
    for (int at = 0; at < 60; at++) {
      long offset = at % 3 == 1 ? end : 4096L * random.nextInt(1 << 22);
      int size = 4096 * new int[] {1, 1, 4, 16, 125}[random.nextInt(5)];
      requests.add(new Request(at * 20_001, random.nextBoolean(), offset, size));
      end = offset + size;
    }
    return requests;
  }

  private static String lines(Function<Request, String> line) {
    return REQUESTS.stream().map(line).collect(Collectors.joining("\r\n", "", "\r\n"));
  }

  @ParameterizedTest
  @CsvSource({
    "en-US, UTF-8",
    "de-DE, windows-1252",
    "fr-FR, UTF-16",
    "de-CH, windows-1252",
    "pt-BR, UTF-8",
    "pl-PL, windows-1250"
  })
  void aPerformanceAnalyzerExportReadsInAnyLocaleAndColumnOrder(String tag, String encoding)
      throws IOException {
    var symbols = DecimalFormatSymbols.getInstance(Locale.forLanguageTag(tag));
    var whole = new DecimalFormat("#,##0", symbols);
    var seconds = new DecimalFormat("#,##0.000000000", symbols);
    var micros = new DecimalFormat("#,##0.000", symbols);
    List<Integer> order = new ArrayList<>(IntStream.range(0, 9).boxed().toList());
    Collections.shuffle(order, new Random(tag.hashCode()));
    Function<List<String>, String> row =
        cells ->
            order.stream()
                .map(cells::get)
                .map(cell -> tag.equals("en-US") ? '"' + cell + '"' : cell)
                .collect(Collectors.joining(tag.equals("en-US") ? "," : ";"));
    String text =
        row.apply(
                List.of(
                    "IO Type",
                    "Process",
                    "Complete Time (s)",
                    "Init Time (s)",
                    "IO Time (\u00b5s)",
                    "Size (B)",
                    "Min Offset",
                    "Max Offset",
                    "Disk"))
            + "\r\n"
            + lines(
                each ->
                    row.apply(
                        List.of(
                            each.op(),
                            "My App.exe (42)",
                            seconds.format(each.millis / 1e3 + 5),
                            seconds.format(each.millis / 1e3),
                            micros.format(210),
                            whole.format(each.size),
                            "0x%016X".formatted(each.offset),
                            "0x%016X".formatted(each.offset + each.size - 1),
                            "0")));
    Trace trace = new TraceFile(Traces.file(text.getBytes(Charset.forName(encoding))));

    assertThat(Traces.rows(trace)).isEqualTo(EXPECTED);
    assertThat(Traces.reading(trace).format()).isEqualTo("wpa");
    try (TraceReader reader = trace.open()) {
      assertThat(reader.next()).isTrue();
      assertThat(reader.serviceNanos()).isEqualTo(210_000);
    }
  }

  @Test
  void aDeviceNumberIsNoDecimalComma() throws IOException {
    assertThat(
            Traces.rows(
                Traces.of(
"""
time_s dev op offset size
1.500 8,16 R 0 512
2.750 8,16 R 0 512
""")))
        .containsExactly("0 R 0:0 512", "1250 R 0:0 512");
  }

  @Test
  void anExportThatSumsRequestsIsRefused() {
    assertThatThrownBy(
            () ->
                Traces.rows(
                    Traces.of(
"""
IO Type;Init Time (s);Size (B);Min Offset;Count
Read;0,5;8.192;0x1000;2
""")))
        .hasMessageContaining("line 2: sums several requests");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "#\tTime\tDuration (s)\tDisk\tRequest\tSector\tLength\r\n"})
  void aDiskMonLogReadsWithEitherDecimalMark(String header) throws IOException {
    String text =
        header
            + lines(
                each ->
                    "%d\t%s\t0.00021000\t0\t%s\t%d\t%d\t"
                        .formatted(
                            REQUESTS.indexOf(each),
                            each.seconds(),
                            each.op(),
                            each.offset / 512,
                            each.size / 512));
    for (String saved : List.of(text, text.replace('.', ','), text.replace("\t", "   "))) {
      assertThat(Traces.rows(Traces.of(saved))).isEqualTo(EXPECTED);
      assertThat(Traces.reading(Traces.of(saved)).format()).isEqualTo("diskmon");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "'', '%4$d\t\t%5$d\t\t%2$.1s\t\t%1$s'",
    "'Time (s)\t\tIO Type\tOffset\t\tSize (B)\n', '%1$s\t%2$s\t\t%3$d\t%6$d'",
    "'Time (s)     IO Type  Offset       Size (B)\n', '%1$-12s %2$-8s %3$11d %6$d'",
    "'', '0,0x%4$x,%6$d,%2$.1s,%1$s'"
  })
  void linedUpColumnsAndHexOffsetsRead(String header, String form) throws IOException {
    String text =
        header
            + lines(
                each ->
                    form.formatted(
                        each.seconds(),
                        each.op(),
                        each.offset,
                        each.offset / 512,
                        each.size / 512,
                        each.size));
    assertThat(Traces.rows(Traces.of(text))).isEqualTo(EXPECTED);
  }

  @Test
  void hostsInALegacyCodePageKeepTheirNames() throws IOException {
    String text = "1,b\u00fcro,0,Read,0,512,1\n2,b\u00e4ro,0,Read,0,512,1\n".repeat(3000);
    for (Charset charset : List.of(Charset.forName("windows-1252"), UTF_8)) {
      assertThat(Traces.reading(new TraceFile(Traces.file(text.getBytes(charset)))).volumeNames())
          .containsExactly("b\u00fcro_0", "b\u00e4ro_0");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "disksim, 512, 512, ''",
    "disksim, 512, 4096, size",
    "disksim, 512, 1, size",
    "disksim, 1, 512, offset",
    "disksim, 1, 1, offset size",
    "disksim, 512, 1024, size",
    "msr, 1, 1, ''",
    "msr, 512, 1, offset",
    "msr, 1, 512, size",
    "msr, 512, 512, offset size",
    "msr, 4096, 1, offset",
    "spc, 512, 512, size",
    "spc, 1, 1, offset"
  })
  void evidentUnitsAreTakenAndNamed(String format, int offsetUnit, int sizeUnit, String changed)
      throws IOException {
    Trace trace = Traces.of(inUnits(format, offsetUnit, sizeUnit));

    assertThat(Traces.rows(trace)).isEqualTo(EXPECTED);
    for (String role : List.of("offset", "size")) {
      assertThat(Traces.reading(trace).assumed().contains("--" + role + "-unit"))
          .as(Traces.reading(trace).assumed())
          .isEqualTo(changed.contains(role));
    }
  }

  private static String inUnits(String format, int offsetUnit, int sizeUnit) {
    return lines(
        each -> {
          String range = each.offset / offsetUnit + "," + each.size / sizeUnit;
          return switch (format) {
            case "msr" -> each.millis * 10_000L + ",web,0," + each.op() + "," + range + ",1";
            case "spc" -> "0," + range + "," + each.op() + "," + each.seconds();
            default -> each.millis + ".000000,0," + range + (each.write ? ",0" : ",1");
          };
        });
  }

  @Test
  void aStatedUnitIsKept() throws IOException {
    Trace trace =
        Traces.of(inUnits("disksim", 512, 4096), "size-unit", "sectors", "offset-unit", "sectors");
    assertThat(TraceStats.of(trace, 4096).bytes())
        .isEqualTo(REQUESTS.stream().mapToLong(Request::size).sum() / 8);
  }

  @Test
  void requestsThatMayOnlyStrideAreKeptWithAWarning() throws IOException {
    Trace trace =
        Traces.of(lines(each -> each.seconds() + " 0 " + 64 * REQUESTS.indexOf(each) + " 8 1"));
    assertThat(TraceStats.of(trace, 4096).bytes()).isEqualTo(4096L * REQUESTS.size());
    assertThat(Traces.reading(trace).assumed()).contains("WARNING", "--size-unit");
  }

  @Test
  void aRefusalNamesTheFormatAndShowsTheLine() {
    assertThatThrownBy(() -> Traces.rows(Traces.of("8\t\t8\t\tW\t\t0.5\n16\t\tx\t\tW\t\t0.75\n")))
        .hasMessageContaining("line 2: size 'x'")
        .hasMessageEndingWith("read as spc-short, and the line is '16\t\tx\t\tW\t\t0.75'");
  }
}
