package io.tierwise.storage.trace;

import static org.apache.commons.codec.digest.MessageDigestAlgorithms.SHA_256;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.format.Op;
import io.tierwise.storage.trace.format.ReadSummary;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.CRC32C;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.io.function.Uncheck;

/**
 * A trace in a compact binary form that replays without parsing and travels between nodes.
 * docs/formats.md describes it.
 */
public record PackedTrace(String name, Path path) implements Trace {
  // The flags in the low bits of an operation's first number.
  static final int HAS_SERVICE = 1;
  static final int IN_MICROS = 2;
  static final int FLAG_BITS = 2;

  /** By their codes. */
  private static final List<Op> OPS = List.of(Op.READ, Op.WRITE, Op.FLUSH, Op.DISCARD);

  /** A packed copy, with how its original was read. */
  public record Spooled(PackedTrace trace, ReadSummary reading) {}

  /**
   * Packs a trace into a file that is removed when the program ends. It reads the original once, so
   * that may be a pipe.
   */
  public static Spooled spool(Trace trace, String source) {
    try {
      Path file = Files.createTempFile("tierwise-", ".trace");
      file.toFile().deleteOnExit();
      try (OutputStream out = Files.newOutputStream(file);
          TraceReader reader = trace.open()) {
        if (write(reader, out) == 0) {
          throw new BadInputException(source + ": has no requests");
        }
        ReadSummary reading = reader.reading();
        return new Spooled(new PackedTrace(reading.label(trace.name()), file), reading);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot write a temporary copy of " + source, e);
    }
  }

  /** Writes the packed form and returns how many requests touch any data. */
  public static long write(Trace trace, OutputStream out) throws IOException {
    try (TraceReader reader = trace.open()) {
      return write(reader, out);
    }
  }

  /**
   * The SHA-256 of a trace's reads and writes, which is the same whatever the original's name and
   * format. Policy files hold it, so it is always taken of version 1 of the packed form.
   */
  public static String digest(Trace trace) {
    MessageDigest digest = DigestUtils.getSha256Digest();
    try (TraceReader reader = trace.open()) {
      write(reader, 1, new DigestOutputStream(OutputStream.nullOutputStream(), digest));
      return HexFormat.of().formatHex(digest.digest());
    } catch (IOException e) {
      throw new UncheckedIOException("cannot read " + trace.name(), e);
    }
  }

  /**
   * What a policy file may know a trace by: its {@link #digest}, and then that of its packed file,
   * which a job and the export of its checkpoints use.
   */
  public static List<String> digests(Trace trace) {
    return trace instanceof PackedTrace packed
        ? List.of(
            digest(trace), Uncheck.get(() -> new DigestUtils(SHA_256).digestAsHex(packed.path())))
        : List.of(digest(trace));
  }

  static long sizeAndOp(int size, Op op) {
    return (long) size << 2 | OPS.indexOf(op);
  }

  static long size(long sizeAndOp) {
    return sizeAndOp >>> 2;
  }

  static Op op(long sizeAndOp) {
    return OPS.get((int) sizeAndOp & 3);
  }

  static long write(TraceReader reader, OutputStream out) throws IOException {
    return write(reader, PackedReader.VERSION, out);
  }

  private static long write(TraceReader reader, int version, OutputStream out) throws IOException {
    ByteBuffer buffer =
        ByteBuffer.allocate(1 << 16).put(PackedReader.magic(reader.reading().synthetic(), version));
    CRC32C checksum = new CRC32C();
    long requests = 0;
    long timeNanos = 0;
    long offset = 0;
    while (version == 1 ? reader.next() : reader.nextOperation()) {
      long gapNanos = reader.timeNanos() - timeNanos;
      long serviceNanos = version == 1 ? 0 : reader.serviceNanos();
      int unitNanos = version > 1 && gapNanos % 1000 == 0 && serviceNanos % 1000 == 0 ? 1000 : 1;
      int flags = (serviceNanos > 0 ? HAS_SERVICE : 0) | (unitNanos > 1 ? IN_MICROS : 0);
      long head =
          version == 1
              ? 2L * reader.size() + (reader.isWrite() ? 1 : 0)
              : sizeAndOp(reader.size(), reader.op()) << FLAG_BITS | flags;
      putVarint(buffer, 1 + head);
      putVarint(buffer, zigzag(gapNanos / unitNanos));
      if (reader.op() == Op.FLUSH) {
        putVarint(buffer, reader.offset() >>> TraceReader.VOLUME_BITS);
      } else {
        putVarint(buffer, zigzag(reader.offset() - offset));
        offset = reader.offset();
      }
      if (serviceNanos > 0) {
        putVarint(buffer, serviceNanos / unitNanos);
      }
      timeNanos = reader.timeNanos();
      requests += reader.op().isTransfer() ? Integer.signum(reader.size()) : 0;
      if (buffer.remaining() < 64) {
        drain(buffer, checksum, out);
      }
    }
    drain(buffer.put((byte) 0), checksum, out);
    drain(buffer.putInt((int) checksum.getValue()), checksum, out);
    return requests;
  }

  @Override
  public TraceReader open() {
    try {
      return new PackedReader(name, Files.newInputStream(path));
    } catch (IOException e) {
      throw BadInputException.of(path, e);
    }
  }

  private static void drain(ByteBuffer buffer, CRC32C checksum, OutputStream out)
      throws IOException {
    out.write(buffer.array(), buffer.arrayOffset(), buffer.position());
    checksum.update(buffer.flip());
    buffer.clear();
  }

  private static long zigzag(long value) {
    return (value << 1) ^ (value >> 63);
  }

  private static void putVarint(ByteBuffer buffer, long value) {
    long rest = value;
    for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
      buffer.put((byte) (rest | 0x80));
    }
    buffer.put((byte) rest);
  }
}
