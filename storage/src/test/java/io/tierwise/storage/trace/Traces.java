package io.tierwise.storage.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.trace.format.ReadSummary;
import io.tierwise.storage.trace.format.TraceOptions;
import io.tierwise.storage.trace.synthetic.PaperWorkload;
import io.tierwise.storage.trace.synthetic.Shape;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What the trace tests share. */
final class Traces {
  private Traces() {}

  static Path file(byte[] bytes) throws IOException {
    Path file = Files.createTempFile("trace", ".csv");
    file.toFile().deleteOnExit();
    return Files.write(file, bytes);
  }

  static Trace of(String text, String... keysAndValues) throws IOException {
    return new TraceFile(file(text.getBytes(UTF_8)), options(keysAndValues));
  }

  static TraceOptions options(String... keysAndValues) {
    Fields fields = new Fields("test");
    for (int i = 0; i < keysAndValues.length; i += 2) {
      fields.override(new Value("", keysAndValues[i], keysAndValues[i + 1]));
    }
    return TraceOptions.read(fields);
  }

  /** Each request as milliseconds, R or W, volume:offset and size. */
  static List<String> rows(Trace trace) {
    List<String> rows = new ArrayList<>();
    try (TraceReader reader = trace.open()) {
      while (reader.next()) {
        rows.add(
            Value.plain((double) reader.timeNanos() / 1e6)
                + (reader.isWrite() ? " W " : " R ")
                + (reader.offset() >>> 48)
                + ":"
                + (reader.offset() << 16 >>> 16)
                + " "
                + reader.size());
      }
    }
    return rows;
  }

  /** Each operation as nanoseconds, its kind, offset+size, and its service time if it has one. */
  static List<String> operations(Trace trace) {
    List<String> rows = new ArrayList<>();
    try (TraceReader reader = trace.open()) {
      while (reader.nextOperation()) {
        rows.add(
            reader.timeNanos()
                + " "
                + reader.op()
                + " "
                + reader.offset()
                + "+"
                + reader.size()
                + (reader.serviceNanos() == 0 ? "" : " in " + reader.serviceNanos()));
      }
    }
    return rows;
  }

  static ReadSummary reading(Trace trace) {
    return TraceStats.of(trace, 4096).reading();
  }

  static Shape shape(PaperWorkload workload, long requests) {
    return workload.shape(Fields.of("test", Map.of("requests", Long.toString(requests))));
  }
}
