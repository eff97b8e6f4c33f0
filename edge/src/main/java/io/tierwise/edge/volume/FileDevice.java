package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import io.tierwise.storage.input.BadInputException;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.Set;
import org.slf4j.LoggerFactory;

/**
 * A file or block device, read and written past the page cache and locked against other volumes.
 */
final class FileDevice implements Device {
  private final Path path;
  private final FileChannel channel;
  private final NativeFile calls;

  private FileDevice(Path path, FileChannel channel, NativeFile calls) {
    this.path = path;
    this.channel = channel;
    this.calls = calls;
  }

  /** While it is open, this process must not open and close the file again: that drops the lock. */
  static FileDevice open(Path path) {
    try {
      FileChannel channel = direct(path);
      try {
        if (channel.tryLock() == null) {
          throw new BadInputException(path + ": is in use by another volume or program");
        }
        return new FileDevice(path, channel, new NativeFile(path));
      } catch (IOException | RuntimeException e) {
        channel.close();
        throw e;
      }
    } catch (IOException e) {
      throw BadInputException.of(path, e);
    }
  }

  private static FileChannel direct(Path path) throws IOException {
    Set<OpenOption> options =
        new HashSet<>(Set.of(StandardOpenOption.READ, StandardOpenOption.WRITE));
    // Opened once without, so that a missing file is not mistaken for a lack of direct I/O.
    FileChannel.open(path, options).close();
    try {
      if (PAGE % Files.getFileStore(path).getBlockSize() == 0) {
        return FileChannel.open(
            path, StandardOpenOption.READ, StandardOpenOption.WRITE, directOption());
      }
    } catch (IOException | UnsupportedOperationException | ArithmeticException e) {
      LoggerFactory.getLogger(FileDevice.class).debug("direct I/O refused", e);
    }
    LoggerFactory.getLogger(FileDevice.class)
        .warn("{} allows no direct I/O in 4 KiB pages; using the page cache", path);
    return FileChannel.open(path, options);
  }

  /** Looked up by name, since javac warns of any mention of the class and cannot be told not to. */
  private static OpenOption directOption() {
    try {
      return (OpenOption)
          Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null);
    } catch (ReflectiveOperationException e) {
      throw new UnsupportedOperationException(e);
    }
  }

  long sizeBytes() throws IOException {
    return channel.size();
  }

  NativeFile calls() {
    return calls;
  }

  /** Makes a file this long, with a hole where it grows. */
  void resize(long bytes) throws IOException {
    channel.truncate(bytes);
    if (channel.size() < bytes) {
      write(bytes - PAGE, BlockDevice.alignedBuffer(PAGE));
    }
  }

  @Override
  public void read(long position, ByteBuffer into) throws IOException {
    long origin = position - into.position();
    try {
      while (into.hasRemaining()) {
        if (channel.read(into, origin + into.position()) < 0) {
          throw new EOFException("it is shorter than it was made");
        }
      }
    } catch (IOException e) {
      throw named(e);
    }
  }

  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    long origin = position - from.position();
    try {
      while (from.hasRemaining()) {
        channel.write(from, origin + from.position());
      }
    } catch (IOException e) {
      throw named(e);
    }
  }

  @Override
  public void flush() throws IOException {
    try {
      channel.force(false);
    } catch (IOException e) {
      throw named(e);
    }
  }

  @Override
  public boolean punch(long position, long length) throws IOException {
    try {
      return calls.punch(position, length);
    } catch (IOException e) {
      throw named(e);
    }
  }

  private IOException named(IOException e) {
    return new IOException(path + ": " + (e.getMessage() == null ? e : e.getMessage()), e);
  }

  @Override
  public void close() throws IOException {
    calls.close();
    channel.close();
  }
}
