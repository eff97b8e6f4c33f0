package io.tierwise.storage.trace;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.zip.CRC32C;

/** Reads the form that {@link PackedTrace} describes. */
final class PackedReader implements TraceReader {
  private final String source;
  private final InputStream in;
  private final byte[] buffer = new byte[1 << 16];
  private final CRC32C checksum = new CRC32C();
  private int position;
  private int limit;
  private boolean started;
  private boolean ended;
  private long timeNanos;
  private boolean write;
  private long offset;
  private int size;

  PackedReader(String source, InputStream in) {
    this.source = source;
    this.in = in;
  }

  @Override
  public boolean next() {
    if (!started) {
      started = true;
      for (byte expected : PackedTrace.MAGIC) {
        if (nextByte() != expected) {
          throw damaged("it does not start as one of this version does");
        }
      }
    }
    long head = ended ? 0 : varint();
    if (head == 0) {
      finish();
      return false;
    }
    long length = (head - 1) >>> 1;
    write = (head & 1) == 0;
    timeNanos += unzigzag(varint());
    offset += unzigzag(varint());
    if (length > LIMIT_REQUEST_BYTES || offset >>> 62 != 0) {
      throw damaged("a request is out of range");
    }
    size = (int) length;
    return true;
  }

  private void finish() {
    if (ended) {
      return;
    }
    ended = true;
    checksum.update(buffer, 0, position);
    int expected = (int) checksum.getValue();
    int stored = 0;
    for (int i = 0; i < Integer.BYTES; i++) {
      stored = stored << 8 | (nextByte() & 0xff);
    }
    if (stored != expected) {
      throw damaged("its checksum does not match");
    }
  }

  private long varint() {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      byte next = nextByte();
      value |= (next & 0x7fL) << shift;
      if (next >= 0) {
        return value;
      }
    }
    throw damaged("a number does not end");
  }

  private byte nextByte() {
    if (position == limit) {
      checksum.update(buffer, 0, limit);
      try {
        limit = in.readNBytes(buffer, 0, buffer.length);
      } catch (IOException e) {
        throw damaged(String.valueOf(e.getMessage()));
      }
      position = 0;
      if (limit == 0) {
        throw damaged("it is cut short");
      }
    }
    return buffer[position++];
  }

  private static long unzigzag(long value) {
    return (value >>> 1) ^ -(value & 1);
  }

  private BadInputException damaged(String cause) {
    return new BadInputException(source + ": damaged binary trace: " + cause);
  }

  @Override
  public long timeNanos() {
    return timeNanos;
  }

  @Override
  public boolean isWrite() {
    return write;
  }

  @Override
  public long offset() {
    return offset;
  }

  @Override
  public int size() {
    return size;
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
