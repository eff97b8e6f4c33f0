package io.tierwise.storage.trace.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Text;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.jspecify.annotations.Nullable;

/** A file's decompressed bytes, whose start can be looked at without opening it twice. */
final class Input extends InputStream {
  private static final int HEAD_BYTES = 1 << 16;
  private static final int SAMPLE_LINES = 200;

  private final List<Path> files;
  private final String name;
  private final InputStream in;
  private final byte[] head = new byte[HEAD_BYTES];
  private int headLength;
  private int position;
  private @Nullable List<String> sample;

  private Input(List<Path> files, InputStream in) {
    this.files = files;
    this.name = Formats.isStandardInput(files.get(0)) ? "standard input" : files.get(0).toString();
    this.in = in;
  }

  /** Opens the first of a trace's files. */
  static Input open(List<Path> files) {
    Path path = files.get(0);
    try {
      InputStream raw =
          Formats.isStandardInput(path)
              ? CloseShieldInputStream.wrap(System.in)
              : Files.isReadable(path)
                  ? new FileInputStream(path.toFile())
                  : Files.newInputStream(path);
      try {
        Input input = new Input(files, Compression.decompress(raw));
        input.readHead();
        return input;
      } catch (IOException | RuntimeException e) {
        raw.close();
        throw e;
      }
    } catch (EOFException e) {
      throw new BadInputException(path + ": the compressed file is cut short", e);
    } catch (IOException e) {
      throw BadInputException.of(path, e);
    }
  }

  private void readHead() {
    int read = 0;
    while (read >= 0 && headLength < HEAD_BYTES) {
      headLength += read;
      read = headLength < HEAD_BYTES ? fill(head, headLength, HEAD_BYTES - headLength) : -1;
    }
    if (has(0, "PK\3\4") || has(257, "ustar")) {
      throw wrong("is an archive or a workbook; unpack it, or save it as CSV");
    }
  }

  String name() {
    return name;
  }

  List<Path> files() {
    return files;
  }

  boolean has(int at, String ascii) {
    return at + ascii.length() <= headLength
        && ascii.equals(new String(head, at, ascii.length(), UTF_8));
  }

  /** The first bytes, little-endian. */
  ByteBuffer head() {
    return ByteBuffer.wrap(head, 0, headLength).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** The first whole lines that hold a letter or a digit. */
  List<String> sample() {
    if (sample == null) {
      sample = lines().limit(SAMPLE_LINES).toList();
    }
    return sample;
  }

  /** All such lines among the first bytes. */
  Stream<String> lines() {
    String all;
    try {
      all = IOUtils.toString(Text.decodeLegacy(new ByteArrayInputStream(head, 0, headLength)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    int end =
        headLength < HEAD_BYTES
            ? all.length()
            : Math.max(all.lastIndexOf('\n'), all.lastIndexOf('\r')) + 1;
    return all.substring(0, end)
        .lines()
        .filter(line -> line.chars().anyMatch(Character::isLetterOrDigit));
  }

  BadInputException wrong(String cause) {
    return new BadInputException(name + ": " + cause);
  }

  @Override
  public int read() {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int at, int length) {
    if (position == headLength) {
      return headLength < HEAD_BYTES ? -1 : fill(into, at, length);
    }
    int count = Math.min(length, headLength - position);
    System.arraycopy(head, position, into, at, count);
    position += count;
    return count;
  }

  /** Tops up a buffer that is being read until it holds {@code bytes}; false at the file's end. */
  boolean require(ByteBuffer buffer, int bytes) {
    while (buffer.remaining() < bytes) {
      buffer.compact();
      int read = read(buffer.array(), buffer.arrayOffset() + buffer.position(), buffer.remaining());
      buffer.position(buffer.position() + Math.max(read, 0)).flip();
      if (read < 0) {
        return false;
      }
    }
    return true;
  }

  private int fill(byte[] into, int at, int length) {
    try {
      return in.read(into, at, length);
    } catch (EOFException e) {
      throw wrong("the compressed file is cut short");
    } catch (IOException | RuntimeException e) {
      // Decompressors report damage with unchecked exceptions too.
      String cause = String.valueOf(e.getMessage());
      throw wrong(
          cause.contains("Window size")
              ? "needs a zstd window over 8 MiB; pipe it from 'zstd -dc --long=31' and name the"
                  + " trace '-'"
              : "is damaged or cannot be read: " + cause);
    }
  }

  @Override
  public void close() {
    try {
      in.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
