package io.tierwise.storage.device;

/**
 * A device on a virtual clock, with one first-come queue. A request's I/O holds the queue for its
 * transfer (or its share of the IOPS limit), so latencies overlap; a disk's positioning holds it
 * throughout. Used by one thread.
 */
public final class DeviceModel {
  /** The times of the last read or write, cached because the next one often has the same size. */
  private static final class Times {
    long bytes = -1;
    long queueNanos;
    long wholeNanos;

    /** How long before its turn it may start, on a device that serves several calls at once. */
    long aheadNanos;
  }

  private final DeviceSpec spec;
  private final Times readTimes = new Times();
  private final Times writeTimes = new Times();
  private long freeAtNanos;

  /** Only for a device with {@link DeviceSpec#separateQueues}. */
  private long writesFreeAtNanos;

  private long nextAddress = -1;
  private double backlogEndsNanos;
  private long bytesRead;

  public DeviceModel(DeviceSpec spec) {
    this.spec = spec;
  }

  /** Queues an I/O at {@code nowNanos} and returns when it completes. */
  public long submit(long nowNanos, boolean write, long address, long bytes) {
    boolean apart = write && spec.separateQueues();
    long turnNanos = apart ? writesFreeAtNanos : freeAtNanos;
    Times times = times(write, bytes);
    long startNanos = Math.max(nowNanos, turnNanos - times.aheadNanos);
    if (address != nextAddress && (write || spec.disk() != null)) {
      startNanos += Math.round(randomAccessNanos(startNanos, write, address));
    }
    nextAddress = address + bytes;
    bytesRead += write ? 0 : bytes;
    long nextTurnNanos = Math.max(startNanos, turnNanos) + times.queueNanos;
    if (apart) {
      writesFreeAtNanos = nextTurnNanos;
    } else {
      freeAtNanos = nextTurnNanos;
    }
    return startNanos + times.wholeNanos;
  }

  /** Queues a flush and returns when it completes. A disk does nothing else meanwhile. */
  public long flush(long nowNanos) {
    long endNanos = afterWrites(nowNanos) + Math.round(spec.flushUs() * 1e3);
    if (spec.disk() != null) {
      holdUntil(endNanos);
    }
    return endNanos;
  }

  /** Queues a discard, which is as a sequential write of nothing, and returns when it completes. */
  public long discard(long nowNanos) {
    return submit(nowNanos, true, nextAddress, 0);
  }

  /** Makes everything queued from now on wait until {@code nanos}. */
  public void holdUntil(long nanos) {
    freeAtNanos = Math.max(freeAtNanos, nanos);
    writesFreeAtNanos = Math.max(writesFreeAtNanos, nanos);
  }

  /** Returns the bytes that were read, and starts counting afresh. */
  public long takeBytesRead() {
    long bytes = bytesRead;
    bytesRead = 0;
    return bytes;
  }

  private Times times(boolean write, long bytes) {
    Times times = write ? writeTimes : readTimes;
    if (times.bytes != bytes) {
      times.bytes = bytes;
      times.queueNanos = Math.round(spec.queueNanos(write, bytes));
      times.wholeNanos = Math.round(spec.sequentialNanos(write, bytes));
      times.aheadNanos = Math.round(spec.aheadNanos(write, bytes));
    }
    return times;
  }

  private long afterWrites(long nowNanos) {
    return Math.max(nowNanos, spec.separateQueues() ? writesFreeAtNanos : freeAtNanos);
  }

  private double randomAccessNanos(long startNanos, boolean write, long address) {
    DeviceSpec.Disk disk = spec.disk();
    if (disk != null) {
      return disk.positionNanos(Math.abs(address - Math.max(nextAddress, 0)));
    }
    DeviceSpec.Flash flash = spec.flash();
    if (flash == null || !write) {
      return 0;
    }
    // Each random write adds 1 / sustainedWriteIops seconds to a backlog that drains in real time.
    // A write waits for whatever exceeds the backlog of burstWrites writes.
    double drainNanos = 1e9 / flash.sustainedWriteIops();
    backlogEndsNanos = Math.max(backlogEndsNanos, (double) startNanos) + drainNanos;
    return Math.max(0, backlogEndsNanos - flash.burstWrites() * drainNanos - startNanos);
  }
}
