package io.tierwise.edge.volume.internal.device;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;

/**
 * A tier's storage, or a file of the volume's folder. Positions, lengths and buffer addresses are
 * multiples of {@link #PAGE}. Any number of threads may call it at once.
 */
public interface Device extends Closeable {
  int PAGE = 4096;

  long sizeBytes() throws IOException;

  /** Fills the buffer up to its limit. */
  void read(long position, ByteBuffer into) throws IOException;

  /** Writes the buffer up to its limit. Until a flush, any sector of it may be lost. */
  void write(long position, ByteBuffer from) throws IOException;

  /** If this fails, every write since the last flush that succeeded may be lost for good. */
  void flush() throws IOException;

  /** Makes a range read as zeros and frees its space; false if the device cannot. */
  default boolean punch(long position, long length) throws IOException {
    return false;
  }

  /** Whether it is a file, which can be resized and may have holes. */
  default boolean isFile() {
    return false;
  }

  /** Makes a file this long, with a hole where it grows. */
  default void resize(long bytes) throws IOException {
    throw new IOException("only a file can be resized");
  }

  /** Reserves a file's space where the file system can, so that later writes find it. */
  default void reserve(long bytes) throws IOException {}

  /** The first position from this one that may hold data, or -1 if only holes follow. */
  default long nextData(long position) {
    return position;
  }

  /** The first position from this one that is in a hole, or past the end. */
  default long nextHole(long position) {
    return Long.MAX_VALUE;
  }

  /** An extended attribute. */
  default Optional<String> attribute(String name) {
    return Optional.empty();
  }

  /** False if it can have none. With {@code durably}, this is also a flush. */
  default boolean setAttribute(String name, String value, boolean durably) throws IOException {
    return false;
  }

  /** What the system knows it by, or {@code none}. */
  default String identity() throws IOException {
    return "none";
  }
}
