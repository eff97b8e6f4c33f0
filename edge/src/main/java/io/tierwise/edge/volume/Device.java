package io.tierwise.edge.volume;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A tier's storage, or the page map's. Positions, lengths and buffer addresses are multiples of
 * {@link #PAGE}. Any number of threads may call it at once.
 */
interface Device extends Closeable {
  int PAGE = 4096;

  /** Fills the buffer up to its limit. */
  void read(long position, ByteBuffer into) throws IOException;

  /** Writes the buffer up to its limit. Until a flush, any sector of it may be lost. */
  void write(long position, ByteBuffer from) throws IOException;

  void flush() throws IOException;

  /** Makes a range read as zeros and frees its space; false if the device cannot. */
  boolean punch(long position, long length) throws IOException;
}
