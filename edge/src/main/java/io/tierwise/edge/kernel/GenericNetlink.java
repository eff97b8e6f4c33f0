package io.tierwise.edge.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.stream.Stream;

/**
 * Sends commands to one family of Linux's generic netlink. See netlink(7) and linux/genetlink.h.
 */
final class GenericNetlink {
  private static final int CONTROL_FAMILY = 0x10;
  private static final int GET_FAMILY = 3;
  private static final int FAMILY_ID = 1;
  private static final int FAMILY_NAME = 2;
  private static final int ERROR = 2;
  private static final int REQUEST_WITH_ACK = 1 | 4;
  private static final int NESTED = 0x8000;
  private static final int VERSION = 1;
  private static final int MESSAGE_HEADER = 16;
  private static final int HEADERS = MESSAGE_HEADER + 4;
  private static final int LIMIT_REPLY_BYTES = 1 << 15;

  private final String name;

  GenericNetlink(String familyName) {
    name = familyName;
  }

  static byte[] u32(int type, int value) {
    return attribute(type, NativeSocket.struct(4).putInt(value).array());
  }

  static byte[] u64(int type, long value) {
    return attribute(type, NativeSocket.struct(8).putLong(value).array());
  }

  static byte[] string(int type, String value) {
    return attribute(type, (value + "\0").getBytes(UTF_8));
  }

  static byte[] nested(int type, byte[] inner) {
    return attribute(type | NESTED, inner);
  }

  /** Throws with the kernel's error if the command fails. */
  void send(int command, byte[]... attributes) throws IOException {
    exchange(family(), command, attributes);
  }

  private int family() throws IOException {
    ByteBuffer reply = exchange(CONTROL_FAMILY, GET_FAMILY, string(FAMILY_NAME, name));
    for (int at = HEADERS; at < reply.limit(); at += aligned(reply.getChar(at))) {
      if (reply.getChar(at + 2) == FAMILY_ID) {
        return reply.getChar(at + 4);
      }
    }
    throw new IOException("the kernel has no netlink family " + name);
  }

  /** Returns the kernel's first message: the reply, or the acknowledgement if there is none. */
  private static ByteBuffer exchange(int family, int command, byte[]... attributes)
      throws IOException {
    int length = HEADERS + Stream.of(attributes).mapToInt(each -> each.length).sum();
    byte[] bytes = new byte[length];
    ByteBuffer message = ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder()).putInt(length);
    message.putShort((short) family).putShort((short) REQUEST_WITH_ACK).putInt(1).putInt(0);
    message.put((byte) command).put((byte) VERSION).putShort((short) 0);
    Stream.of(attributes).forEach(message::put);
    try (NativeSocket socket = NativeSocket.netlink()) {
      socket.send(bytes);
      ByteBuffer reply =
          ByteBuffer.wrap(socket.receive(LIMIT_REPLY_BYTES)).order(ByteOrder.nativeOrder());
      if (reply.getChar(4) == ERROR && reply.getInt(MESSAGE_HEADER) != 0) {
        throw new IOException(NativeSocket.describe(-reply.getInt(MESSAGE_HEADER)));
      }
      return reply;
    }
  }

  private static byte[] attribute(int type, byte[] value) {
    return NativeSocket.struct(aligned(4 + value.length))
        .putShort((short) (4 + value.length))
        .putShort((short) type)
        .put(value)
        .array();
  }

  private static int aligned(int bytes) {
    return (bytes + 3) & ~3;
  }
}
