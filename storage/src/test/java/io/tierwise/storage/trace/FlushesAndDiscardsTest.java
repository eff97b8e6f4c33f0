package io.tierwise.storage.trace;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.CRC32C;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FlushesAndDiscardsTest {
  private static final String RECORDING =
      """
      128166372000000000,host,0,Write,8192,4096,500
      128166372000000300,host,0,Read,0,512,2000
      128166372000001000,host,0,Flush,,,70
      128166372000004000,host,0,Discard,4096,1610612736,10
      """;

  private static final List<String> OPERATIONS =
      List.of(
          "0 WRITE 8192+4096 in 50000",
          "30000 READ 0+512 in 200000",
          "100000 FLUSH 0+0 in 7000",
          "400000 DISCARD 4096+1073741824 in 1000",
          "400000 DISCARD 1073745920+536870912 in 1000");

  @ParameterizedTest
  @ValueSource(strings = {"copy.csv", "copy.twt"})
  void theySurviveConversionWithTheServiceTimes(String name, @TempDir Path folder)
      throws IOException {
    Path copy = folder.resolve(name);
    TraceOutput.Written written = TraceOutput.of(copy).write(Traces.of(RECORDING), copy);

    assertThat(Traces.operations(new TraceFile(copy))).isEqualTo(OPERATIONS);
    assertThat(written.requests()).isEqualTo(2);
  }

  @Test
  void aStoredFileOfVersionTwoOpensWhole() {
    Path file =
        Path.of(System.getProperty("tierwise.root"), "storage/src/test/resources/version-2.twt");

    assertThat(Traces.operations(new TraceFile(file)))
        .containsExactly(
            "0 WRITE 8192+4096 in 50000",
            "30300 READ " + ((1L << 48) + 512) + "+1024 in 200000",
            "100000 FLUSH " + (1L << 48) + "+0 in 7000",
            "400000 DISCARD 4096+65536");
  }

  @Test
  void theyAreNoRequests() throws IOException {
    TraceStats stats = TraceStats.of(Traces.of(RECORDING), 4096);

    assertThat(Traces.rows(Traces.of(RECORDING)))
        .containsExactly("0 W 0:8192 4096", "0.03 R 0:0 512");
    assertThat(List.of(stats.requests(), stats.flushes(), stats.bytes(), stats.distinctPages()))
        .containsExactly(2L, 1L, 4608L, 2L);
    assertThat(Traces.operations(new TracePrefix(Traces.of(RECORDING), 2)))
        .isEqualTo(OPERATIONS.subList(0, 2));
  }

  @Test
  void blkparseFlagsBecomeFlushesBeforeAndAfterAWrite() throws IOException {
    Trace trace =
        Traces.of(
            """
            8,0 0 1 0.000000000 7 Q  WS 8 + 8 [db]
            8,0 0 2 0.000001000 7 Q FWS [db]
            8,0 0 3 0.000002000 9 Q FWFSM 16 + 8 [jbd2/sda-8]
            8,0 0 4 0.000003000 7 Q WFS 24 + 8 [db]
            8,0 0 5 0.000004000 7 Q  DS 32 + 8 [fstrim]
            """);

    assertThat(Traces.operations(trace))
        .containsExactly(
            "0 WRITE 4096+4096",
            "1000 FLUSH 0+0",
            "2000 FLUSH 0+0",
            "2000 WRITE 8192+4096",
            "2000 FLUSH 0+0",
            "3000 WRITE 12288+4096",
            "3000 FLUSH 0+0",
            "4000 DISCARD 16384+4096");
  }

  @Test
  void blktraceBitsBecomeFlushesBeforeAndAfterAWrite() throws IOException {
    // Queue events: a write with a flush before it and FUA, and an empty flush.
    ByteBuffer records = ByteBuffer.allocate(96).order(ByteOrder.LITTLE_ENDIAN);
    records.putInt(0, 0x65617407).putLong(16, 8).putInt(24, 4096).putInt(28, 0x8006_0001);
    records.putInt(48, 0x65617407).putLong(56, 500).putInt(76, 0x0006_0001);

    assertThat(Traces.operations(new TraceFile(Traces.file(records.array()))))
        .containsExactly("0 FLUSH 0+0", "0 WRITE 4096+4096", "0 FLUSH 0+0", "500 FLUSH 0+0");
  }

  @Test
  void fioSyncsAreFlushesUnlessTheyOnlyStartWrites() throws IOException {
    Trace trace =
        Traces.of(
            """
            fio version 3 iolog
            0 /f add
            10 /f write 0 4096
            20 /f sync_file_range 0 4096
            30 /f datasync 0 0
            40 /f trim 0 4096
            """);

    assertThat(Traces.operations(trace))
        .containsExactly("0 WRITE 0+4096", "20000 FLUSH 0+0", "30000 DISCARD 0+4096");
  }

  @Test
  void theDigestIsOfReadsAndWritesAloneAsInVersionOne() throws IOException {
    // Worked out from the format: 4096 bytes written at 8192, and 30 us later 512 read at 0.
    byte[] head =
        HexFormat.of().parseHex("5457545241434501" + "824000808001" + "8108e0d403ff7f" + "00");
    CRC32C checksum = new CRC32C();
    checksum.update(head);
    byte[] file =
        ByteBuffer.allocate(head.length + 4).put(head).putInt((int) checksum.getValue()).array();

    assertThat(Traces.operations(new TraceFile(Traces.file(file))))
        .containsExactly("0 WRITE 8192+4096", "30000 READ 0+512");
    assertThat(PackedTrace.digest(Traces.of(RECORDING))).isEqualTo(DigestUtils.sha256Hex(file));
  }
}
