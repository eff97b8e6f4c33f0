package io.tierwise.edge.nbd;

import io.tierwise.edge.device.BlockDevice;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Fixed newstyle negotiation with one client, on its connection's first thread. */
final class Handshake {
  private static final int MAX_OPTION_BYTES = 64 << 10;
  private static final int EXPORT_NAME_PADDING_BYTES = 124;
  private static final int TRANSMISSION_FLAGS =
      Protocol.FLAG_HAS_FLAGS
          | Protocol.FLAG_SEND_FLUSH
          | Protocol.FLAG_SEND_FUA
          | Protocol.FLAG_SEND_TRIM
          | Protocol.FLAG_SEND_WRITE_ZEROES
          | Protocol.FLAG_CAN_MULTI_CONN
          | Protocol.FLAG_SEND_CACHE
          | Protocol.FLAG_SEND_FAST_ZERO;

  private final ClientSocket client;
  private final Export export;
  private final Extensions extensions;
  private final byte[] name;

  /** Null once TLS has started, and on a server without it. */
  private @Nullable Certificates awaitedTls;

  private int clientFlags;
  private int option;

  Handshake(ClientSocket client, Export export, Extensions extensions) {
    this.extensions = extensions;
    this.client = client;
    this.export = export;
    name = export.name().getBytes(StandardCharsets.UTF_8);
    awaitedTls = export.certificates();
  }

  /** Returns whether the client chose the export, rather than leaving. */
  boolean negotiate() throws IOException {
    int offered = Protocol.FLAG_FIXED_NEWSTYLE | Protocol.FLAG_NO_ZEROES;
    client.send(
        ByteBuffer.allocate(18)
            .putLong(Protocol.INIT_MAGIC)
            .putLong(Protocol.OPTION_MAGIC)
            .putShort((short) offered)
            .flip());
    clientFlags = client.receive(4).getInt();
    if ((clientFlags & ~offered) != 0) {
      throw new ProtocolException("unknown client flags");
    }
    while (true) {
      ByteBuffer data = nextOption();
      if (option == Protocol.OPT_ABORT) {
        acknowledge();
        return false;
      } else if (option == Protocol.OPT_EXPORT_NAME) {
        chooseByName(data);
        return true;
      } else if (option == Protocol.OPT_STARTTLS) {
        startTls(data);
      } else if (awaitedTls != null) {
        refuse(Protocol.REP_ERR_TLS_REQD, "this server requires TLS");
      } else if (option == Protocol.OPT_LIST) {
        list(data);
      } else if (option == Protocol.OPT_STRUCTURED_REPLY) {
        structureReplies(data);
      } else if (option == Protocol.OPT_LIST_META_CONTEXT
          || option == Protocol.OPT_SET_META_CONTEXT) {
        contexts(data, option == Protocol.OPT_SET_META_CONTEXT);
      } else if (option != Protocol.OPT_INFO && option != Protocol.OPT_GO) {
        refuse(Protocol.REP_ERR_UNSUP, "this option is not supported");
      } else if (describe(data) && option == Protocol.OPT_GO) {
        return true;
      }
    }
  }

  private ByteBuffer nextOption() throws IOException {
    ByteBuffer header = client.receive(16);
    long magic = header.getLong();
    option = header.getInt();
    int length = header.getInt();
    if (magic != Protocol.OPTION_MAGIC || length < 0 || length > MAX_OPTION_BYTES) {
      throw new ProtocolException("malformed option");
    }
    if ((clientFlags & Protocol.FLAG_FIXED_NEWSTYLE) == 0 && option != Protocol.OPT_EXPORT_NAME) {
      throw new ProtocolException("an option that needs fixed newstyle");
    }
    ByteBuffer data = ByteBuffer.allocate(length);
    client.receive(data);
    return data.flip();
  }

  private void chooseByName(ByteBuffer wanted) throws IOException {
    if (awaitedTls != null || !selectsExport(wanted)) {
      throw new ProtocolException("EXPORT_NAME without TLS or for an unknown export");
    }
    int padding = (clientFlags & Protocol.FLAG_NO_ZEROES) == 0 ? EXPORT_NAME_PADDING_BYTES : 0;
    client.send(
        ByteBuffer.allocate(10 + padding)
            .putLong(export.sizeBytes())
            .putShort(transmissionFlags())
            .rewind());
  }

  private void startTls(ByteBuffer data) throws IOException {
    if (export.certificates() == null) {
      refuse(Protocol.REP_ERR_POLICY, "this server was started without TLS");
    } else if (awaitedTls == null || data.hasRemaining()) {
      refuse(Protocol.REP_ERR_INVALID, "STARTTLS is sent once, without data");
    } else {
      acknowledge();
      client.startTls(awaitedTls.newEngine());
      awaitedTls = null;
    }
  }

  private void list(ByteBuffer data) throws IOException {
    if (data.hasRemaining()) {
      refuse(Protocol.REP_ERR_INVALID, "LIST takes no data");
      return;
    }
    reply(Protocol.REP_SERVER, ByteBuffer.allocate(4 + name.length).putInt(name.length).put(name));
    acknowledge();
  }

  private void structureReplies(ByteBuffer data) throws IOException {
    if (data.hasRemaining()) {
      refuse(Protocol.REP_ERR_INVALID, "STRUCTURED_REPLY takes no data");
    } else {
      extensions.structuredReplies = true;
      acknowledge();
    }
  }

  private void contexts(ByteBuffer data, boolean select) throws IOException {
    // Even a selection that fails replaces the one before.
    extensions.allocation = extensions.allocation && !select;
    ByteBuffer wanted = string(data);
    List<String> queries = new ArrayList<>();
    int count = data.remaining() < Integer.BYTES ? -1 : data.getInt();
    for (ByteBuffer query; queries.size() < count && (query = string(data)) != null; ) {
      queries.add(StandardCharsets.UTF_8.decode(query).toString());
    }
    if (wanted == null || queries.size() != count || data.hasRemaining()) {
      refuse(Protocol.REP_ERR_INVALID, "the lengths in this option do not add up");
    } else if (select && !extensions.structuredReplies) {
      refuse(Protocol.REP_ERR_INVALID, "a context needs structured replies");
    } else if (!selectsExport(wanted)) {
      refuse(Protocol.REP_ERR_UNKNOWN, "no such export; the empty name selects the only one");
    } else {
      if (queries.contains(Extensions.ALLOCATION)
          || (!select && (queries.isEmpty() || queries.contains("base:")))) {
        extensions.allocation = extensions.allocation || select;
        byte[] context = Extensions.ALLOCATION.getBytes(StandardCharsets.UTF_8);
        reply(
            Protocol.REP_META_CONTEXT,
            ByteBuffer.allocate(4 + context.length)
                .putInt(select ? Extensions.ALLOCATION_ID : 0)
                .put(context));
      }
      acknowledge();
    }
  }

  /** Takes a length and that many bytes; null if they are not there. */
  private static @Nullable ByteBuffer string(ByteBuffer data) {
    int length = data.remaining() < Integer.BYTES ? -1 : data.getInt();
    if (length < 0 || length > data.remaining()) {
      return null;
    }
    data.position(data.position() + length);
    return data.slice(data.position() - length, length);
  }

  /** A read's reply is never split, so "don't fragment" is offered with structured replies. */
  private short transmissionFlags() {
    return (short)
        (TRANSMISSION_FLAGS | (extensions.structuredReplies ? Protocol.FLAG_SEND_DF : 0));
  }

  private boolean describe(ByteBuffer data) throws IOException {
    ByteBuffer wanted = string(data);
    // After the name come a count and that many requests for information, of two bytes each.
    if (wanted == null
        || data.remaining() < Short.BYTES
        || Short.BYTES * data.getChar() != data.remaining()) {
      refuse(Protocol.REP_ERR_INVALID, "the lengths in this option do not add up");
      return false;
    }
    if (!selectsExport(wanted)) {
      refuse(Protocol.REP_ERR_UNKNOWN, "no such export; the empty name selects the only one");
      return false;
    }
    reply(
        Protocol.REP_INFO,
        ByteBuffer.allocate(12)
            .putShort(Protocol.INFO_EXPORT)
            .putLong(export.sizeBytes())
            .putShort(transmissionFlags()));
    // These sizes forbid nothing that the defaults allow, so every client may be told.
    reply(
        Protocol.REP_INFO,
        ByteBuffer.allocate(14)
            .putShort(Protocol.INFO_BLOCK_SIZE)
            .putInt(1)
            .putInt(BlockDevice.ALIGNMENT)
            .putInt(Protocol.MAX_PAYLOAD_BYTES));
    Set<Short> asked = new HashSet<>();
    while (data.hasRemaining()) {
      asked.add(data.getShort());
    }
    if (asked.contains(Protocol.INFO_NAME)) {
      inform(Protocol.INFO_NAME, name);
    }
    if (asked.contains(Protocol.INFO_DESCRIPTION) && !export.description().isEmpty()) {
      inform(Protocol.INFO_DESCRIPTION, export.description().getBytes(StandardCharsets.UTF_8));
    }
    acknowledge();
    return true;
  }

  private void inform(short type, byte[] text) throws IOException {
    reply(Protocol.REP_INFO, ByteBuffer.allocate(2 + text.length).putShort(type).put(text));
  }

  private boolean selectsExport(ByteBuffer wanted) {
    return !wanted.hasRemaining() || wanted.equals(ByteBuffer.wrap(name));
  }

  private void acknowledge() throws IOException {
    reply(Protocol.REP_ACK, ByteBuffer.allocate(0));
  }

  private void refuse(int error, String reason) throws IOException {
    reply(error, ByteBuffer.wrap(reason.getBytes(StandardCharsets.UTF_8)));
  }

  private void reply(int type, ByteBuffer data) throws IOException {
    client.send(
        ByteBuffer.allocate(20)
            .putLong(Protocol.OPTION_REPLY_MAGIC)
            .putInt(option)
            .putInt(type)
            .putInt(data.capacity())
            .flip());
    client.send(data.rewind());
  }
}
