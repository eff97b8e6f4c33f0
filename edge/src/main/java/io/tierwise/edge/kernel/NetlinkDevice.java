package io.tierwise.edge.kernel;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A {@code /dev/nbdN}, set up through netlink. The numbers are those of linux/nbd-netlink.h. */
final class NetlinkDevice implements KernelDevice {
  private static final int CONNECT = 1;
  private static final int DISCONNECT = 2;
  private static final int RECONFIGURE = 3;

  private static final int INDEX = 1;
  private static final int SIZE_BYTES = 2;
  private static final int BLOCK_SIZE_BYTES = 3;
  private static final int TIMEOUT = 4;
  private static final int SERVER_FLAGS = 5;
  private static final int SOCKETS = 7;
  private static final int DEAD_CONN_TIMEOUT = 8;
  private static final int BACKEND_IDENTIFIER = 10;
  private static final int SOCK_ITEM = 1;
  private static final int SOCK_FD = 1;

  /**
   * The kernel sends a request that was under way on a dead socket again only when the request's
   * timer fires, by default after 30 s. With NBD's own timeout at zero, the timer does nothing else
   * but log a slow request, so it can be short.
   */
  private static final String REQUEST_TIMER_MILLIS = "2000";

  private final GenericNetlink netlink = new GenericNetlink("nbd");
  private final Path device;
  private final int index;
  private final Path sysfs;
  private final Duration hold;

  /** {@code hold} is how long the kernel keeps requests while it has no socket. */
  NetlinkDevice(Path device, Duration hold) {
    Matcher number = Pattern.compile("/dev/nbd(\\d{1,6})").matcher(device.toString());
    if (!number.matches()) {
      throw new BadInputException(device + ": is not an NBD device, such as /dev/nbd0");
    } else if (!Files.exists(Path.of("/sys/module/nbd"))) {
      throw new BadInputException("the kernel's NBD client is not loaded; run 'modprobe nbd'");
    }
    this.device = device;
    this.hold = hold;
    index = Integer.parseInt(number.group(1));
    sysfs = Path.of("/sys/block/nbd" + index);
  }

  @Override
  public String name() {
    return device.toString();
  }

  @Override
  public Optional<String> backend() throws IOException {
    if (!Files.exists(sysfs.resolve("pid"))) {
      return Optional.empty();
    }
    Path backend = sysfs.resolve("backend");
    return Optional.of(Files.exists(backend) ? Files.readString(backend).strip() : "");
  }

  @Override
  public void connect(ExportConnection export) throws IOException {
    configure(CONNECT, export);
  }

  @Override
  public void reconnect(ExportConnection export) throws IOException {
    configure(RECONFIGURE, export);
  }

  @Override
  public void disconnect() throws IOException {
    send(DISCONNECT, GenericNetlink.u32(INDEX, index));
  }

  private void configure(int command, ExportConnection export) throws IOException {
    byte[] socket = GenericNetlink.u32(SOCK_FD, export.socket().descriptor);
    send(
        command,
        GenericNetlink.u32(INDEX, index),
        GenericNetlink.u64(SIZE_BYTES, export.sizeBytes()),
        GenericNetlink.u64(BLOCK_SIZE_BYTES, 512),
        GenericNetlink.u64(TIMEOUT, 0),
        GenericNetlink.u64(SERVER_FLAGS, export.flags()),
        GenericNetlink.u64(DEAD_CONN_TIMEOUT, hold.toSeconds()),
        GenericNetlink.string(BACKEND_IDENTIFIER, export.description()),
        GenericNetlink.nested(SOCKETS, GenericNetlink.nested(SOCK_ITEM, socket)));
    Files.writeString(sysfs.resolve("queue/io_timeout"), REQUEST_TIMER_MILLIS);
  }

  private void send(int command, byte[]... attributes) throws IOException {
    try {
      netlink.send(command, attributes);
    } catch (IOException e) {
      throw new IOException(device + ": the kernel refuses: " + e.getMessage(), e);
    }
  }
}
