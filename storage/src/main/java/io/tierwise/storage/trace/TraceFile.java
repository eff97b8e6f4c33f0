package io.tierwise.storage.trace;

import io.tierwise.storage.input.BadInputException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;

/** A trace in a user's file. Compression is recognised by content, not by name. */
public record TraceFile(Path path) implements Trace {
  @Override
  public String name() {
    return String.valueOf(path.getFileName())
        .replaceFirst("(?i)(?<=.)(\\.(csv|txt|trace))?(\\.gz)?$", "");
  }

  @Override
  public TraceReader open() {
    try {
      InputStream file = Files.newInputStream(path);
      try {
        return new MsrReader(new Lines(path.toString(), decompress(file)));
      } catch (IOException | RuntimeException e) {
        file.close();
        throw e;
      }
    } catch (EOFException e) {
      throw new BadInputException(path + ": the compressed file is cut short", e);
    } catch (IOException e) {
      throw BadInputException.of(path, e);
    }
  }

  private static InputStream decompress(InputStream raw) throws IOException {
    java.io.PushbackInputStream in = new java.io.PushbackInputStream(raw, 2);
    byte[] magic = in.readNBytes(2);
    in.unread(magic);
    boolean gzip = magic.length == 2 && magic[0] == 0x1f && magic[1] == (byte) 0x8b;
    return gzip ? new GZIPInputStream(in, 1 << 16) : in;
  }
}
