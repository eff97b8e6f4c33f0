package io.tierwise.edge.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.edge.nbd.Protocol;
import io.tierwise.storage.input.BadInputException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * A connection to an NBD server that has been through the handshake, and is ready for the kernel.
 *
 * @param flags NBD's transmission flags
 * @param description what the server says of its export, which names the volume
 */
record ExportConnection(NativeSocket socket, long sizeBytes, int flags, String description)
    implements Closeable {
  private static final int LIMIT_REPLY_BYTES = 8192;

  /** Selects the export with the empty name. */
  static ExportConnection open(Path path) throws IOException {
    NativeSocket socket = NativeSocket.connect(path);
    try {
      ByteBuffer greeting = read(socket, 18);
      if (greeting.getLong() != Protocol.INIT_MAGIC
          || greeting.getLong() != Protocol.OPTION_MAGIC) {
        throw new BadInputException(path + ": is not an NBD server's socket");
      }
      // The client's flags, and then GO with an empty name and one request for information.
      socket.send(
          ByteBuffer.allocate(28)
              .putInt(Protocol.FLAG_FIXED_NEWSTYLE)
              .putLong(Protocol.OPTION_MAGIC)
              .putInt(Protocol.OPT_GO)
              .putInt(8)
              .putInt(0)
              .putShort((short) 1)
              .putShort(Protocol.INFO_DESCRIPTION)
              .array());
      return readReplies(socket, path);
    } catch (IOException | RuntimeException e) {
      socket.close();
      throw e;
    }
  }

  @Override
  public void close() {
    socket.close();
  }

  private static ExportConnection readReplies(NativeSocket socket, Path path) throws IOException {
    long sizeBytes = 0;
    int flags = 0;
    String description = "";
    while (true) {
      ByteBuffer header = read(socket, 20);
      int type = header.getInt(12);
      ByteBuffer data = read(socket, header.getInt(16));
      if (type == Protocol.REP_ACK) {
        return new ExportConnection(socket, sizeBytes, flags, description);
      } else if (type != Protocol.REP_INFO) {
        throw new BadInputException(path + ": the server refuses: " + UTF_8.decode(data));
      }
      short kind = data.getShort();
      if (kind == Protocol.INFO_EXPORT) {
        sizeBytes = data.getLong();
        flags = data.getChar();
      } else if (kind == Protocol.INFO_DESCRIPTION) {
        description = UTF_8.decode(data).toString();
      }
    }
  }

  private static ByteBuffer read(NativeSocket socket, int bytes) throws IOException {
    if (bytes < 0 || bytes > LIMIT_REPLY_BYTES) {
      throw new IOException("the server's reply is too long");
    }
    ByteBuffer data = ByteBuffer.allocate(bytes);
    while (data.hasRemaining()) {
      data.put(socket.receive(data.remaining()));
    }
    return data.flip();
  }
}
