package io.tierwise.edge.nbd;

import io.tierwise.edge.device.DeviceHaltedException;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * One client. While the device is quick, a single thread serves requests in turn and batches the
 * replies, because waking another thread costs more than the request. Otherwise each request gets a
 * thread of the {@link ConnectionThreads}, unless the client sends only one at a time.
 */
final class Connection {
  /** Around the cost of waking a thread. */
  private static final long QUICK_NANOS = 40_000;

  /** Keeps one pause of the JVM or the scheduler from making the device look slow. */
  private static final long LONGEST_SAMPLE_NANOS = 400_000;

  private static final int AVERAGED_REQUESTS = 16;

  private final Export export;
  private final PayloadBuffers buffers;
  private final WriteOrder order;
  private final WriteOrder.Writer writer;
  private final Semaphore spareThreads;
  private final Consumer<Connection> onClosed;
  private final ClientSocket client;
  private final ConnectionThreads threads;
  private final Extensions extensions = new Extensions();
  private final SerialClientDetector serialClient = new SerialClientDetector();
  private final long acceptedNanos = System.nanoTime();

  /** Keeps one client from taking all the memory for large payloads. */
  private final Semaphore leasableBytes = new Semaphore(Protocol.MAX_PAYLOAD_BYTES);

  /** The number of the request that the leader is executing, or 0. Whoever clears it leads. */
  private final AtomicLong executing = new AtomicLong();

  private volatile boolean negotiating = true;
  private volatile boolean aborted;
  private volatile boolean abandoned;
  private volatile boolean probing;
  private volatile long meanDeviceNanos;
  private volatile long received;
  private long receivedAtLastCheck;

  Connection(
      SocketChannel socket,
      Export export,
      PayloadBuffers buffers,
      WriteOrder order,
      Semaphore spareThreads,
      Consumer<Connection> onClosed) {
    this.export = export;
    this.buffers = buffers;
    this.order = order;
    writer = order.newWriter();
    this.spareThreads = spareThreads;
    this.onClosed = onClosed;
    client = new ClientSocket(socket, buffers);
    threads = new ConnectionThreads(spareThreads, this::work);
  }

  /** Run by the first thread, and by each one that {@link ConnectionThreads} adds. */
  void work() {
    ByteBuffer own = null;
    boolean orderly = false;
    try {
      if (negotiating && !new Handshake(client, export, extensions).negotiate()) {
        threads.dismiss();
      } else {
        negotiating = false;
      }
      own = buffers.takeSmall();
      NbdRequest request = new NbdRequest();
      while (threads.takeLead()) {
        while (serveNext(request, own)) {}
        client.flush();
      }
      orderly = true;
    } catch (DeviceHaltedException e) {
      // The client is cut off below, and one that reconnects sends its requests again.
      export.warn("A request was not answered", e);
    } catch (IOException e) {
      if (e instanceof ProtocolException || e instanceof SSLException) {
        export.warn("Disconnected a client", e);
      }
      threads.dismiss();
      orderly = true;
    } finally {
      if (!orderly) {
        abort();
      }
      if (own != null) {
        buffers.giveBack(own);
      }
      if (threads.leave()) {
        close();
      }
    }
  }

  /** Called by the watchdog alone. Returns whether requests arrived since its last call. */
  boolean checkProgress(long nowNanos, Limits limits) {
    long latest = received;
    boolean active = latest != receivedAtLastCheck;
    receivedAtLastCheck = latest;
    if (!active && latest != 0 && executing.compareAndSet(latest, 0)) {
      // A request that was expected to be quick is holding up the others.
      threads.vacate();
    }
    if (negotiating
        ? nowNanos - acceptedNanos > limits.handshake().toNanos()
        : client.stalledNanos(nowNanos) > limits.stall().toNanos() && holdsWhatOthersNeed()) {
      abort();
    }
    return active;
  }

  /** Lets the requests already received finish. For any thread. */
  void finish() {
    client.stopReceiving();
  }

  /** Starts no more requests and sends no more replies. For any thread. */
  void abort() {
    aborted = true;
    threads.dismiss();
    client.hangUp();
  }

  /** Called once, when no thread uses the connection any more. */
  void close() {
    try {
      client.close();
    } finally {
      onClosed.accept(this);
    }
  }

  private boolean holdsWhatOthersNeed() {
    return (buffers.exhausted() && leasableBytes.availablePermits() < Protocol.MAX_PAYLOAD_BYTES)
        || (spareThreads.availablePermits() == 0 && threads.usesSpareThreads())
        || (probing && order.hasWaiters());
  }

  /** Returns whether the caller still leads. */
  private boolean serveNext(NbdRequest request, ByteBuffer own) throws IOException {
    request.parse(client.receive(Protocol.REQUEST_BYTES));
    if (request.command == Protocol.CMD_DISC || aborted || export.isStopping()) {
      threads.dismiss();
      return false;
    }
    int refusal = request.refusal(export.sizeBytes(), extensions);
    if (refusal != 0) {
      client.skip(request.command == Protocol.CMD_WRITE ? request.payloadBytes() : 0);
      reply(request, refusal, null);
      return true;
    }
    int bytes = request.payloadBytes();
    if (bytes <= own.capacity()) {
      return serve(request, own.clear().limit(bytes), bytes > 0 && !request.needsFlush());
    }
    client.flush();
    if (request.command == Protocol.CMD_WRITE) {
      // A client that stops after the header should hold no shared memory.
      client.receive(PayloadBuffers.SMALL_BYTES);
    }
    leasableBytes.acquireUninterruptibly(bytes);
    PayloadBuffers.Lease lease = buffers.lease(bytes);
    try {
      return serve(request, lease.buffer(), false);
    } finally {
      buffers.giveBack(lease);
      leasableBytes.release(bytes);
    }
  }

  private boolean serve(NbdRequest request, ByteBuffer payload, boolean small) throws IOException {
    if (request.command == Protocol.CMD_WRITE) {
      // The device sees nothing until all of it is here.
      client.receive(payload);
      payload.flip();
    }
    if (aborted) {
      return false;
    }
    long number = received + 1;
    received = number;
    boolean quick = small && meanDeviceNanos < QUICK_NANOS;
    boolean followed = client.hasReceived();
    boolean keepsLead = quick || (!followed && !serialClient.needsListener(number));
    if (!keepsLead) {
      // Flushed before ordering the request, so that a client that reads no replies blocks no
      // other.
      client.flush();
    }
    boolean ordered = request.changesData() && request.length > 0;
    if (ordered && !enter(request)) {
      reply(request, Protocol.ESHUTDOWN, null);
      return true;
    }
    long startNanos;
    int error;
    try {
      if (keepsLead) {
        executing.set(number);
      } else {
        threads.vacate();
      }
      startNanos = System.nanoTime();
      if (ordered) {
        order.await(request.turn);
      }
      error = export.execute(request, payload);
    } finally {
      if (ordered) {
        order.leave(request.turn);
      }
    }
    boolean leading = keepsLead && executing.compareAndSet(number, 0);
    long nanos = System.nanoTime() - startNanos;
    if (!quick) {
      serialClient.served(nanos, followed || received != number);
    }
    if (small) {
      // Racing threads may lose a sample, which does no harm.
      long mean = meanDeviceNanos;
      long sample = Math.min(nanos, LONGEST_SAMPLE_NANOS);
      meanDeviceNanos = mean + (sample - mean) / AVERAGED_REQUESTS;
    }
    reply(request, error, payload);
    if (leading && quick && !followed && threads.isAlone()) {
      client.poll();
    }
    return leading;
  }

  /**
   * Enters a request in the {@link WriteOrder}. Returns false if its client has hung up and may
   * since have written newer data on another connection. No later write of this one runs either.
   */
  private boolean enter(NbdRequest request) {
    if (abandoned) {
      return false;
    } else if (!order.enter(writer, request.turn, request.offset, request.length)) {
      return true;
    }
    boolean alive = false;
    probing = true;
    try {
      alive = !client.hasHungUp(request.payloadBytes());
    } finally {
      probing = false;
      if (alive) {
        order.confirm(writer, request.turn);
      } else {
        abandoned = true;
        order.leave(request.turn);
      }
    }
    return alive;
  }

  private void reply(NbdRequest request, int error, @Nullable ByteBuffer payload)
      throws IOException {
    boolean hasData =
        request.command == Protocol.CMD_READ || request.command == Protocol.CMD_BLOCK_STATUS;
    if (hasData && extensions.structuredReplies) {
      client.replyInChunk(request, error, payload);
    } else {
      client.reply(request.cookie, error, hasData && error == 0 ? payload : null);
    }
  }
}
