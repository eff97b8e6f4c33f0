package io.tierwise.edge.nbd;

import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.DeviceHaltedException;
import io.tierwise.edge.device.NoSpaceException;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Executes requests on the exported device, and turns failures into NBD errors. Thread-safe. */
final class Export {
  private static final Logger LOG = LoggerFactory.getLogger(Export.class);
  private static final long LOG_INTERVAL_NANOS = 5_000_000_000L;
  private static final int MAX_CAUSES = 8;
  private static final int PREFETCH_BYTES = 64 << 10;

  private final BlockDevice device;
  private final String name;
  private final @Nullable Certificates certificates;

  private final AtomicLong nextLogNanos = new AtomicLong(System.nanoTime());
  private volatile boolean stopping;

  Export(BlockDevice device, String name, @Nullable NbdTls tls) {
    if (name.getBytes(StandardCharsets.UTF_8).length > Protocol.MAX_NAME_BYTES
        || name.contains("\0")) {
      throw new BadInputException(
          "export name " + BadInputException.quote(name) + ": at most 4096 bytes, without NUL");
    }
    this.device = device;
    this.name = name;
    certificates = tls == null ? null : new Certificates(tls);
  }

  String name() {
    return name;
  }

  /** It can grow. A client learns of that when it connects again. */
  long sizeBytes() {
    return device.sizeBytes();
  }

  String description() {
    return device.description();
  }

  @Nullable Certificates certificates() {
    return certificates;
  }

  boolean verifiesClients() {
    return certificates != null && certificates.verifiesClients();
  }

  /** From now on, no new request is started. */
  void stop() {
    stopping = true;
  }

  boolean isStopping() {
    return stopping;
  }

  /** Carries out a valid request and returns the error for its reply, or 0. */
  int execute(NbdRequest request, ByteBuffer payload) throws DeviceHaltedException {
    try {
      if (request.length > 0) {
        switch (request.command) {
          case Protocol.CMD_READ -> device.read(request.offset, payload);
          case Protocol.CMD_WRITE -> device.write(request.offset, payload);
          case Protocol.CMD_TRIM -> device.trim(request.offset, request.length);
          case Protocol.CMD_WRITE_ZEROES -> {
            if (!zero(request)) {
              return Protocol.ENOTSUP;
            }
          }
          case Protocol.CMD_CACHE -> prefetch(request, payload);
          case Protocol.CMD_BLOCK_STATUS -> BlockStatus.describe(device, request, payload);
          default -> {}
        }
      }
      if (request.needsFlush()) {
        device.flush();
      }
      return 0;
    } catch (DeviceHaltedException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      warn("A request at offset " + request.offset + " failed", e);
      return isOutOfSpace(e) ? Protocol.ENOSPC : Protocol.EIO;
    }
  }

  private boolean zero(NbdRequest request) throws IOException {
    boolean mayPunch = (request.flags & Protocol.CMD_FLAG_NO_HOLE) == 0;
    if ((request.flags & Protocol.CMD_FLAG_FAST_ZERO) != 0) {
      return mayPunch && device.zeroQuickly(request.offset, request.length);
    }
    device.zero(request.offset, request.length, mayPunch);
    return true;
  }

  /** Reads the range without sending it, and so leaves it to the policy whether to cache it. */
  private void prefetch(NbdRequest request, ByteBuffer buffer) throws IOException {
    long end = request.offset + request.length;
    for (long at = request.offset; at < end && !stopping; at += PREFETCH_BYTES) {
      device.read(at, buffer.clear().limit((int) Math.min(PREFETCH_BYTES, end - at)));
    }
  }

  /** Logs at a bounded rate, since a failing device or client fails very often. */
  void warn(String what, Exception cause) {
    long now = System.nanoTime();
    long due = nextLogNanos.get();
    if (now - due >= 0 && nextLogNanos.compareAndSet(due, now + LOG_INTERVAL_NANOS)) {
      LOG.warn("{}: {}", what, Objects.requireNonNullElse(cause.getMessage(), cause.toString()));
    }
  }

  /** It may be a cause of the failure. */
  private static boolean isOutOfSpace(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .limit(MAX_CAUSES)
        .anyMatch(NoSpaceException.class::isInstance);
  }
}
