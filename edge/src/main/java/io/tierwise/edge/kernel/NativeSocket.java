package io.tierwise.edge.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Library;
import com.sun.jna.Native;
import io.tierwise.storage.input.BadInputException;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;

/** A Linux socket by its descriptor, which the JDK's own sockets do not give out. */
final class NativeSocket implements Closeable {
  private static final int UNIX = 1;
  private static final int NETLINK = 16;
  private static final int NETLINK_GENERIC = 16;
  private static final int STREAM = 1;
  private static final int RAW = 3;
  private static final int CLOSE_ON_EXEC = 0x80000;
  private static final int NO_SIGNAL = 0x4000;
  private static final short READABLE = 1;
  private static final short PEER_CLOSED = 0x2000;
  private static final int LIMIT_PATH_BYTES = 107;
  private static final int ANSWER_MILLIS = 10_000;

  private interface C extends Library {
    C LIBRARY = Native.load("c", C.class);

    int socket(int domain, int type, int protocol);

    int connect(int descriptor, byte[] address, int length);

    long send(int descriptor, byte[] data, long length, int flags);

    long recv(int descriptor, byte[] data, long length, int flags);

    int poll(byte[] descriptors, long count, int millis);

    int close(int descriptor);

    String strerror(int errno);
  }

  final int descriptor;

  private NativeSocket(int domain, int type, int protocol) throws IOException {
    descriptor = (int) checked(C.LIBRARY.socket(domain, type | CLOSE_ON_EXEC, protocol));
  }

  /** A socket to the kernel's generic netlink. */
  static NativeSocket netlink() throws IOException {
    return new NativeSocket(NETLINK, RAW, NETLINK_GENERIC);
  }

  static NativeSocket connect(Path path) throws IOException {
    byte[] name = path.toString().getBytes(UTF_8);
    if (name.length > LIMIT_PATH_BYTES) {
      throw new BadInputException(
          path + ": a socket's path has at most " + LIMIT_PATH_BYTES + " bytes");
    }
    byte[] address = struct(name.length + 3).putShort((short) UNIX).put(name).array();
    NativeSocket socket = new NativeSocket(UNIX, STREAM, 0);
    try {
      checked(C.LIBRARY.connect(socket.descriptor, address, address.length));
      return socket;
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  /** Memory in the byte order of C's structures. */
  static ByteBuffer struct(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.nativeOrder());
  }

  static String describe(int errno) {
    return C.LIBRARY.strerror(errno);
  }

  /** Sends a short message whole. */
  void send(byte[] message) throws IOException {
    if (checked(C.LIBRARY.send(descriptor, message, message.length, NO_SIGNAL)) != message.length) {
      throw new IOException("a message was cut short");
    }
  }

  /** Receives a message, or on a stream from one byte to this many. */
  byte[] receive(int mostBytes) throws IOException {
    if (!await(READABLE, ANSWER_MILLIS)) {
      throw new IOException("there is no answer");
    }
    byte[] data = new byte[mostBytes];
    long length = checked(C.LIBRARY.recv(descriptor, data, mostBytes, 0));
    if (length == 0) {
      throw new EOFException("the connection was closed");
    }
    return Arrays.copyOf(data, (int) length);
  }

  /** Waits, for at most so long, until the other end has closed. It reads nothing. */
  void awaitHangUp(int millis) {
    boolean unused = await(PEER_CLOSED, millis);
  }

  @Override
  public void close() {
    C.LIBRARY.close(descriptor);
  }

  private boolean await(short event, int millis) {
    return C.LIBRARY.poll(struct(8).putInt(descriptor).putShort(event).array(), 1, millis) > 0;
  }

  private static long checked(long result) throws IOException {
    if (result < 0) {
      throw new IOException(describe(Native.getLastError()));
    }
    return result;
  }
}
