package io.tierwise.edge.volume;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Platform;
import io.tierwise.storage.input.BadInputException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;

/**
 * The Linux calls on a file that the JDK lacks. Elsewhere each answers that it is not supported.
 */
final class NativeFile implements Closeable {
  private static final int READ_WRITE = 2;
  private static final int EXCLUSIVE = 0x80;
  private static final int CLOSE_ON_EXEC = 0x80000;
  private static final int PUNCH_KEEPING_SIZE = 3;
  private static final int SEEK_DATA = 3;
  private static final int NO_MORE_DATA = 6;
  private static final int BUSY = 16;
  private static final Set<Integer> UNSUPPORTED = Set.of(19, 22, 38, 95);

  private interface C extends Library {
    C LIBRARY = Native.load("c", C.class);

    int open(String path, int flags);

    int close(int descriptor);

    int fallocate(int descriptor, int mode, long offset, long length);

    long lseek(int descriptor, long offset, int whence);

    String strerror(int errno);
  }

  private final int descriptor;

  /** A block device is opened exclusively, so it cannot be mounted now, nor until it is closed. */
  NativeFile(Path path) throws IOException {
    if (!Platform.isLinux()) {
      descriptor = -1;
      return;
    }
    int exclusive = Files.isRegularFile(path) ? 0 : EXCLUSIVE;
    descriptor = C.LIBRARY.open(path.toString(), READ_WRITE | CLOSE_ON_EXEC | exclusive);
    if (descriptor < 0 && Native.getLastError() == BUSY) {
      throw new BadInputException(path + ": is mounted or in use by another program");
    } else if (descriptor < 0) {
      throw failure();
    }
  }

  boolean punch(long position, long length) throws IOException {
    return fallocate(PUNCH_KEEPING_SIZE, position, length);
  }

  /** Reserves a file's space where the file system can, so that later writes find it. */
  void reserve(long length) throws IOException {
    fallocate(0, 0, length);
  }

  /** The first position from this one that may hold data, or -1 if only holes follow. */
  long nextData(long position) {
    long next = descriptor < 0 ? position : C.LIBRARY.lseek(descriptor, position, SEEK_DATA);
    return next >= 0 || Native.getLastError() == NO_MORE_DATA ? next : position;
  }

  private boolean fallocate(int mode, long position, long length) throws IOException {
    if (descriptor < 0) {
      return false;
    } else if (C.LIBRARY.fallocate(descriptor, mode, position, length) == 0) {
      return true;
    } else if (UNSUPPORTED.contains(Native.getLastError())) {
      return false;
    }
    throw failure();
  }

  private static IOException failure() {
    return new IOException(C.LIBRARY.strerror(Native.getLastError()));
  }

  @Override
  public void close() {
    if (descriptor >= 0) {
      C.LIBRARY.close(descriptor);
    }
  }
}
