package io.tierwise.storage.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.WholeFile;
import io.tierwise.storage.trace.format.ReadSummary;
import io.tierwise.storage.trace.io.Compression;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.io.output.CloseShieldOutputStream;

/** The forms in which a trace can be written. Both carry the mark of a synthetic trace. */
public enum TraceOutput {
  MSR,
  BINARY;

  /** What was written: the requests that touch any data, and how their source was read. */
  public record Written(long requests, ReadSummary reading) {}

  /** The form that a file's name asks for: binary for {@code .twt} and {@code .bin}. */
  public static TraceOutput of(Path file) {
    return file.toString().matches("(?is).*\\.(twt|bin)(\\.(gz|zst|bz2|xz))?") ? BINARY : MSR;
  }

  /** Writes a file whole or not at all, compressed as its name says, for its owner alone. */
  public Written write(Trace trace, Path file) throws IOException {
    List<Written> written = new ArrayList<>();
    WholeFile.writePrivate(
        file,
        out -> {
          try (OutputStream compressed =
              Compression.compress(file, CloseShieldOutputStream.wrap(out))) {
            written.add(write(trace, compressed));
          }
        });
    return written.get(0);
  }

  public Written write(Trace trace, OutputStream out) throws IOException {
    try (TraceReader reader = trace.open()) {
      long requests = this == BINARY ? PackedTrace.write(reader, out) : writeMsr(reader, out);
      if (requests == 0) {
        throw new BadInputException(trace.name() + ": has no requests");
      }
      return new Written(requests, reader.reading());
    }
  }

  private static long writeMsr(TraceReader reader, OutputStream out) throws IOException {
    // The mark is the host name of every row, so it survives head, sort and spreadsheets, and other
    // tools can still read the file.
    String host = reader.reading().synthetic() ? "synthetic" : "trace";
    StringBuilder rows = new StringBuilder();
    long requests = 0;
    while (reader.nextOperation()) {
      MsrRows.append(
          rows,
          host,
          reader.timeNanos(),
          reader.op(),
          reader.offset(),
          reader.size(),
          reader.serviceNanos());
      requests += reader.op().isTransfer() ? Integer.signum(reader.size()) : 0;
      if (rows.length() > 1 << 16) {
        out.write(rows.toString().getBytes(UTF_8));
        rows.setLength(0);
      }
    }
    out.write(rows.toString().getBytes(UTF_8));
    return requests;
  }
}
