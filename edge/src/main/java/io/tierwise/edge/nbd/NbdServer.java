package io.tierwise.edge.nbd;

import io.tierwise.edge.access.LocalPeers;
import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.DaemonThreads;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Exports one block device by the NBD protocol, on daemon threads. Any thread may call it. */
public final class NbdServer implements AutoCloseable {
  private static final long BUSY_WATCH_NANOS = 5_000_000;
  private static final long IDLE_WATCH_NANOS = 50_000_000;
  private static final Duration DEVICE_TIMEOUT = Duration.ofSeconds(30);

  private final Export export;
  private final Listener listener;
  private final Limits limits;
  private final PayloadBuffers buffers;
  private final Semaphore spareThreads;
  private final WriteOrder order = new WriteOrder();
  private final List<Connection> connections = new CopyOnWriteArrayList<>();
  private volatile boolean accepting = true;
  private volatile boolean closed;

  private NbdServer(Export export, Listener listener, Limits limits) {
    this.export = export;
    this.listener = listener;
    this.limits = limits;
    buffers = new PayloadBuffers(limits.payloadSlabs());
    spareThreads = new Semaphore(limits.spareThreads());
  }

  /**
   * Starts serving. Clients select the device by {@code exportName} or by the empty name.
   *
   * @throws BadInputException if the endpoint is taken or the certificates are unusable
   */
  public static NbdServer start(
      BlockDevice device, String exportName, Endpoint endpoint, @Nullable NbdTls tls) {
    return start(device, exportName, endpoint, tls, Limits.DEFAULT);
  }

  static NbdServer start(
      BlockDevice device,
      String exportName,
      Endpoint endpoint,
      @Nullable NbdTls tls,
      Limits limits) {
    Export export = new Export(device, exportName, tls);
    NbdServer server = new NbdServer(export, Listener.bind(endpoint), limits);
    DaemonThreads.create("nbd-accept", server::acceptClients).start();
    DaemonThreads.create("nbd-watchdog", server::watchClients).start();
    return server;
  }

  /** The URI by which a client on this host reaches the export. */
  public String uri() {
    return listener.uri(export.name(), export.certificates() != null);
  }

  /** How many clients are connected, including those still negotiating. */
  public int connections() {
    return connections.size();
  }

  /**
   * Stops accepting, removes the socket file and lets requests in flight finish. New ones get no
   * answer, since an error would reach the user, whereas a client that reconnects sends them again.
   * Clients get 5 seconds to take their replies, and the device 30 more to return. The device is
   * neither flushed nor closed.
   */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    export.stop();
    IOUtils.closeQuietly(listener);
    await(() -> !accepting, limits.shutdown());

    connections.forEach(Connection::finish);
    await(connections::isEmpty, limits.shutdown());
    connections.forEach(Connection::abort);
    await(connections::isEmpty, DEVICE_TIMEOUT);
    closed = true;
  }

  private void acceptClients() {
    while (listener.isOpen()) {
      try {
        admit(listener.accept());
      } catch (IOException e) {
        if (listener.isOpen()) {
          export.warn("Did not accept a client", e);
          LockSupport.parkNanos(BUSY_WATCH_NANOS);
        }
      }
    }
    accepting = false;
  }

  private void admit(SocketChannel socket) throws IOException {
    try {
      if (connections.size() >= limits.connections()) {
        throw new IOException(limits.connections() + " are connected already");
      } else if (listener.isOnLoopback() && !export.verifiesClients()) {
        LocalPeers.HOST.checkClient(
            (InetSocketAddress) socket.getLocalAddress(),
            (InetSocketAddress) socket.getRemoteAddress());
      }
    } catch (IOException e) {
      socket.close();
      throw e;
    }
    Connection connection = null;
    try {
      connection =
          new Connection(socket, export, buffers, order, spareThreads, connections::remove);
      connections.add(connection);
      DaemonThreads.create("nbd-connection", connection::work).start();
    } catch (OutOfMemoryError e) {
      socket.close();
      if (connection != null) {
        connection.close();
      }
      throw new IOException(e.getMessage(), e);
    }
  }

  private void watchClients() {
    while (!closed) {
      boolean busy = false;
      for (Connection connection : connections) {
        busy |= connection.checkProgress(System.nanoTime(), limits);
      }
      LockSupport.parkNanos(busy ? BUSY_WATCH_NANOS : IDLE_WATCH_NANOS);
    }
  }

  private static void await(BooleanSupplier done, Duration timeout) {
    boolean interrupted = Thread.interrupted();
    long startNanos = System.nanoTime();
    while (!done.getAsBoolean() && System.nanoTime() - startNanos < timeout.toNanos()) {
      LockSupport.parkNanos(1_000_000);
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
