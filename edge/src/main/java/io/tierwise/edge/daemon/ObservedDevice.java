package io.tierwise.edge.daemon;

import io.prometheus.client.Histogram;
import io.tierwise.edge.device.BlockDevice;
import io.tierwise.storage.trace.format.Op;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;

/** Times and records the requests that clients make of a device. */
final class ObservedDevice implements BlockDevice {
  private final BlockDevice device;
  private final DaemonMetrics metrics;
  private final Histogram.Child reads;
  private final Histogram.Child writes;
  private final Histogram.Child flushes;
  private final Recording recording;
  private final RequestTimes times;

  ObservedDevice(
      BlockDevice device, DaemonMetrics metrics, Recording recording, RequestTimes times) {
    this.times = times;
    this.device = device;
    this.metrics = metrics;
    this.recording = recording;
    reads = metrics.latency("read");
    writes = metrics.latency("write");
    flushes = metrics.latency("flush");
  }

  @Override
  public String description() {
    return device.description();
  }

  @Override
  public long sizeBytes() {
    return device.sizeBytes();
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    long startNanos = System.nanoTime();
    device.read(offset, into);
    observe(false, startNanos, offset, into.remaining());
  }

  @Override
  public void write(long offset, ByteBuffer from) throws IOException {
    long startNanos = System.nanoTime();
    device.write(offset, from);
    observe(true, startNanos, offset, from.remaining());
  }

  @Override
  public void flush() throws IOException {
    long startNanos = System.nanoTime();
    device.flush();
    long latencyNanos = record(startNanos, Op.FLUSH, 0, 0);
    flushes.observe(latencyNanos / 1e9);
    times.addFlush(latencyNanos);
  }

  @Override
  public void trim(long offset, long length) throws IOException {
    long startNanos = System.nanoTime();
    device.trim(offset, length);
    record(startNanos, Op.DISCARD, offset, length);
  }

  /** It is recorded as a discard, since either drops the range from the faster tiers. */
  @Override
  public void zero(long offset, long length, boolean mayPunch) throws IOException {
    long startNanos = System.nanoTime();
    device.zero(offset, length, mayPunch);
    record(startNanos, Op.DISCARD, offset, length);
  }

  @Override
  public boolean zeroQuickly(long offset, long length) throws IOException {
    long startNanos = System.nanoTime();
    boolean done = device.zeroQuickly(offset, length);
    if (done) {
      record(startNanos, Op.DISCARD, offset, length);
    }
    return done;
  }

  @Override
  public List<Region> allocation(long offset, long length, int most) throws IOException {
    return device.allocation(offset, length, most);
  }

  private void observe(boolean write, long startNanos, long offset, int bytes) {
    long latencyNanos = record(startNanos, write ? Op.WRITE : Op.READ, offset, bytes);
    (write ? writes : reads).observe(latencyNanos / 1e9);
    times.addRequest(latencyNanos);
    metrics.transferred(write, bytes);
  }

  /** Records an operation that has just ended, and returns its latency. */
  private long record(long startNanos, Op op, long offset, long bytes) {
    long latencyNanos = System.nanoTime() - startNanos;
    recording.add(startNanos, op, offset, bytes, latencyNanos);
    return latencyNanos;
  }
}
