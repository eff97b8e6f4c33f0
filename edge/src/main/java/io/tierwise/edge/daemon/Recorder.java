package io.tierwise.edge.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.edge.device.PeriodicTask;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.MsrRows;
import io.tierwise.storage.trace.format.Op;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.zip.GZIPOutputStream;
import org.slf4j.LoggerFactory;

/**
 * Writes requests, flushes and discards as an MSR Cambridge trace, gzipped if the name ends in .gz.
 * Requests never wait for it: what does not fit its buffer, or its disk, is counted and left out.
 */
final class Recorder implements AutoCloseable {
  private static final int BUFFER_REQUESTS = 1 << 16;
  private static final int FIELDS = 5;
  private static final List<Op> OPS = List.of(Op.values());

  final Path file;
  private final OutputStream out;
  private final ScheduledExecutorService writer = Executors.newSingleThreadScheduledExecutor();
  private final Object writing = new Object();

  /** What turns {@link System#nanoTime} into the time since 1970. */
  private final long epochNanos;

  private final LongAdder dropped = new LongAdder();
  private long[] filling = new long[BUFFER_REQUESTS * FIELDS];
  private long[] spare = new long[BUFFER_REQUESTS * FIELDS];
  private int size;
  private boolean failed;

  Recorder(Path file, List<Path> tiers, Clock clock) {
    epochNanos = TimeUnit.MILLISECONDS.toNanos(clock.millis()) - System.nanoTime();
    this.file = file;
    try {
      out = Channels.newOutputStream(RecordingFile.create(file, tiers));
    } catch (IOException e) {
      throw BadInputException.of(file, e);
    }
    Future<?> unused =
        writer.scheduleWithFixedDelay(
            new PeriodicTask("Recording", this::drain), 100, 100, TimeUnit.MILLISECONDS);
  }

  synchronized void add(long startNanos, Op op, long offset, long bytes, long latencyNanos) {
    if (size == filling.length) {
      dropped.increment();
      return;
    }
    filling[size++] = epochNanos + startNanos;
    filling[size++] = OPS.indexOf(op);
    filling[size++] = offset;
    filling[size++] = bytes;
    filling[size++] = latencyNanos;
  }

  long dropped() {
    return dropped.sum();
  }

  /** Whole lines in one write, so that a killed daemon leaves a trace that can be read. */
  private void drain() {
    synchronized (writing) {
      long[] rows;
      int length;
      synchronized (this) {
        rows = filling;
        length = size;
        filling = spare;
        spare = rows;
        size = 0;
      }
      StringBuilder text = new StringBuilder();
      for (int at = 0; at < length; at += FIELDS) {
        Op op = OPS.get((int) rows[at + 1]);
        MsrRows.append(text, "tierwise", rows[at], op, rows[at + 2], rows[at + 3], rows[at + 4]);
      }
      try {
        if (!failed && length > 0) {
          out.write(encode(text.toString().getBytes(UTF_8)));
        }
      } catch (IOException e) {
        failed = true;
        LoggerFactory.getLogger(Recorder.class)
            .warn("Stopped recording to {}: {}", file, e.getMessage());
      }
      dropped.add(failed ? length / FIELDS : 0);
    }
  }

  /** Each piece is a whole gzip member, and members may follow each other in one file. */
  private byte[] encode(byte[] lines) throws IOException {
    if (!file.toString().endsWith(".gz")) {
      return lines;
    }
    ByteArrayOutputStream compressed = new ByteArrayOutputStream();
    try (OutputStream gzip = new GZIPOutputStream(compressed)) {
      gzip.write(lines);
    }
    return compressed.toByteArray();
  }

  @Override
  public void close() throws IOException {
    writer.shutdown();
    drain();
    out.close();
  }
}
