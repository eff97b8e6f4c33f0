package io.tierwise.benchmarks;

import java.io.EOFException;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;

/**
 * One request at a time, so that the caller knows exactly what was acknowledged. A lost connection
 * is an IOException; an error from the server is an IllegalStateException.
 */
final class NbdClient implements AutoCloseable {
  private static final int READ = 0;
  private static final int WRITE = 1;
  private static final int FLUSH = 3;

  private final SocketChannel socket;

  NbdClient(Path path) throws IOException {
    socket = SocketChannel.open(UnixDomainSocketAddress.of(path));
    receive(18);
    // Fixed newstyle without padding, then EXPORT_NAME with the empty name.
    send(ByteBuffer.allocate(20).putInt(3).putLong(0x49484156454f5054L).putInt(1).putInt(0).flip());
    receive(10);
  }

  ByteBuffer read(long offset, int length) throws IOException {
    call(READ, false, offset, length, ByteBuffer.allocate(0));
    return receive(length);
  }

  void write(long offset, ByteBuffer data, boolean fua) throws IOException {
    call(WRITE, fua, offset, data.remaining(), data);
  }

  void flush() throws IOException {
    call(FLUSH, false, 0, 0, ByteBuffer.allocate(0));
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private void call(int command, boolean fua, long offset, int length, ByteBuffer data)
      throws IOException {
    send(
        ByteBuffer.allocate(28 + data.remaining())
            .putInt(0x25609513)
            .putShort((short) (fua ? 1 : 0))
            .putShort((short) command)
            .putLong(0)
            .putLong(offset)
            .putInt(length)
            .put(data)
            .flip());
    int error = receive(16).getInt(4);
    if (error != 0) {
      throw new IllegalStateException(
          "error " + error + " for command " + command + " at offset " + offset);
    }
  }

  private void send(ByteBuffer data) throws IOException {
    while (data.hasRemaining()) {
      socket.write(data);
    }
  }

  private ByteBuffer receive(int length) throws IOException {
    ByteBuffer data = ByteBuffer.allocate(length);
    while (data.hasRemaining()) {
      if (socket.read(data) < 0) {
        throw new EOFException("the daemon closed the connection");
      }
    }
    return data.flip();
  }
}
