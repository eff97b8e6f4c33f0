package io.tierwise.storage.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.format.Op;
import io.tierwise.storage.trace.format.TraceOptions;
import io.tierwise.storage.trace.io.Compression;
import io.tierwise.storage.trace.synthetic.PaperWorkload;
import io.tierwise.storage.trace.synthetic.SyntheticTrace;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BinaryFormatsTest {
  private static final Trace SOURCE =
      new SyntheticTrace("s", Traces.shape(PaperWorkload.named("lun2"), 20), 3);

  private static byte[] blktrace(ByteOrder order, long... millisAndActions) {
    ByteBuffer bytes = ByteBuffer.allocate(millisAndActions.length * 26).order(order);
    for (int i = 0; i < millisAndActions.length; i += 2) {
      bytes
          .putInt(0x65617407)
          .putInt(i)
          .putLong(millisAndActions[i] * 1_000_000)
          .putLong(millisAndActions[i])
          .putInt(4096)
          .putInt((int) millisAndActions[i + 1])
          .putInt(1)
          .putInt(8 << 20)
          .putInt(0)
          .putShort((short) 0)
          .putShort((short) 4)
          .putInt(0);
    }
    return bytes.array();
  }

  @Test
  void perCpuFilesMergeByTimeWithoutNotesOrDiscards(@TempDir Path folder) throws IOException {
    Files.write(folder.resolve("sda.blktrace.0"), new byte[0]);
    Files.write(
        folder.resolve("sda.blktrace.1"),
        blktrace(ByteOrder.LITTLE_ENDIAN, 1, 0x10007, 2, 0x4000007, 5, 0x20007));
    Files.write(
        folder.resolve("sda.blktrace.2"),
        blktrace(ByteOrder.BIG_ENDIAN, 2, 0x20001, 3, 0x20007, 4, 0x20020007));
    for (String name : List.of("sda", "sda.blktrace.0")) {
      Trace trace = new TraceFile(folder.resolve(name));
      assertThat(Traces.rows(trace))
          .containsExactly("0 R 0:512 4096", "2 W 0:1536 4096", "4 W 0:2560 4096");
      assertThat(TraceStats.of(trace, 4096).discards()).isEqualTo(1);
      assertThat(Traces.reading(trace).assumed()).doesNotContain("missing");
    }
    Files.delete(folder.resolve("sda.blktrace.1"));
    assertThat(Traces.reading(new TraceFile(folder.resolve("sda"))).assumed())
        .contains("the file of CPU 1 is missing");
  }

  @Test
  void version1OfTheBinaryFormStillOpens() {
    Trace trace =
        new TraceFile(
            Path.of(
                System.getProperty("tierwise.root"), "storage/src/test/resources/version-1.twt"));
    assertThat(Traces.rows(trace)).containsExactly("0 W 0:8192 4096", "2 R 1:512 1024");
    assertThat(trace.name()).isEqualTo("version-1 (synthetic)");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"t.csv", "t.csv.gz", "t.csv.zst", "t.csv.bz2", "t.csv.xz", "t.twt", "t.twt.zst"})
  void aWrittenTraceReadsBackUnderAnyNameAndACutArchiveIsRefused(String name, @TempDir Path folder)
      throws IOException {
    Path file = folder.resolve(name);
    Trace source = Traces.of(requireNonNull(TextFormatsTest.SAMPLES.get("alibaba")));
    TraceOutput.of(file).write(source, file);
    byte[] bytes = Files.readAllBytes(file);
    assertThat(Traces.rows(new TraceFile(Traces.file(bytes)))).isEqualTo(Traces.rows(source));
    for (int cut : new int[] {3, bytes.length / 2}) {
      Trace shorter = new TraceFile(Traces.file(Arrays.copyOf(bytes, bytes.length - cut)));
      assertThatThrownBy(() -> Traces.rows(shorter)).isInstanceOf(BadInputException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"t.gz", "t.zst", "t.bz2", "t.xz"})
  void joinedArchivesAreReadToTheirEnd(String name) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (String row : List.of("7,W,512,4096,1577808000000626\n", "7,R,0,512,1577808002000626\n")) {
      try (OutputStream out = Compression.compress(Path.of(name), bytes)) {
        out.write(row.getBytes(UTF_8));
      }
    }

    assertThat(Traces.rows(new TraceFile(Traces.file(bytes.toByteArray()))))
        .containsExactly("0 W 0:512 4096", "2000 R 0:0 512");
  }

  @Test
  void numbersOfEveryLengthReadBackAcrossTheReadersBuffers() {
    Trace source =
        new Trace() {
          @Override
          public String name() {
            return "lengths";
          }

          @Override
          public TraceReader open() {
            Random random = new Random(1);
            return new TraceCursor() {
              private int rows;

              @Override
              public boolean nextOperation() {
                Op op = List.of(Op.READ, Op.WRITE, Op.FLUSH, Op.DISCARD).get(random.nextInt(4));
                long unit = random.nextBoolean() ? 1 : 1000;
                long offset = random.nextLong() >>> (2 + random.nextInt(62));
                return rows++ < 30_000
                    && moveTo(
                        (random.nextLong() >>> (2 + random.nextInt(62))) / unit * unit,
                        op,
                        op == Op.FLUSH ? offset >> 48 << 48 : offset,
                        op == Op.FLUSH ? 0 : random.nextInt() >>> (2 + random.nextInt(30)),
                        (random.nextLong() >>> (20 + random.nextInt(44))) * unit);
              }

              @Override
              public void close() {}
            };
          }
        };
    assertThat(Traces.operations(PackedTrace.spool(source, "lengths").trace()))
        .isEqualTo(Traces.operations(source));
  }

  @Property(tries = 600, seed = "5")
  void damageIsReadOrRefusedButNeverCrashesOrHangs(@ForAll long seed, @ForAll boolean skip)
      throws IOException {
    Random random = new Random(seed);
    byte[] bytes = sound(random);
    for (int i = random.nextInt(5); i >= 0; i--) {
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(random.nextBoolean() ? 64 : 256);
    }
    Path file =
        Traces.file(
            random.nextInt(4) == 0 ? Arrays.copyOf(bytes, random.nextInt(bytes.length)) : bytes);
    List<String> formats = TraceOptions.formats();
    String format = random.nextInt(4) == 0 ? formats.get(random.nextInt(formats.size())) : "";
    try (TraceReader reader =
        new TraceFile(file, Traces.options("format", format, "skip-bad-rows", String.valueOf(skip)))
            .open()) {
      for (int count = 0; reader.next(); count++) {
        assertThat(count).isLessThan(1000);
        assertThat(reader.offset()).isNotNegative();
        assertThat(reader.size()).isBetween(0, TraceReader.LIMIT_REQUEST_BYTES);
      }
    } catch (BadInputException refused) {
      assertThat(refused).hasMessageContaining(file.toString());
    }
  }

  private static byte[] sound(Random random) throws IOException {
    List<String> texts = List.copyOf(TextFormatsTest.SAMPLES.values());
    int kind = random.nextInt(texts.size() + 6) - texts.size();
    if (kind < 0) {
      return texts.get(-kind - 1).getBytes(UTF_8);
    } else if (kind == 0) {
      return blktrace(ByteOrder.LITTLE_ENDIAN, 1, 0x10007, 2, 0x20007, 3, 0x10007);
    } else if (kind == 1) {
      return ByteBuffer.allocate(48)
          .order(ByteOrder.LITTLE_ENDIAN)
          .putInt(1)
          .putLong(8)
          .putInt(512)
          .putLong(2)
          .putInt(2)
          .putLong(8)
          .putInt(512)
          .putLong(-1)
          .array();
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        Compression.compress(
            Path.of(List.of("t", "t.zst", "t.bz2", "t.xz").get(kind - 2)), bytes)) {
      TraceOutput.BINARY.write(SOURCE, out);
    }
    return bytes.toByteArray();
  }
}
