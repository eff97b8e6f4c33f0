package io.tierwise.storage.device;

/**
 * A device on a virtual clock, with one first-come queue. A request's I/O holds the queue for its
 * transfer (or its share of the IOPS limit), so latencies overlap; a disk's positioning and a
 * background I/O hold it throughout. Used by one thread.
 */
public final class DeviceModel {
  private final DeviceSpec spec;
  private long freeAtNanos;
  private long nextAddress = -1;
  private double backlogEndsNanos;

  public DeviceModel(DeviceSpec spec) {
    this.spec = spec;
  }

  /** Queues an I/O at {@code nowNanos} and returns when it completes. */
  public long submit(long nowNanos, boolean write, long address, long bytes) {
    long startNanos = Math.max(nowNanos, freeAtNanos);
    if (address != nextAddress) {
      startNanos += Math.round(randomAccessNanos(startNanos, write, address));
    }
    nextAddress = address + bytes;
    double transferNanos = spec.transferNanos(write, bytes);
    double slotNanos = 1e9 / (write ? spec.writeIops() : spec.readIops());
    freeAtNanos = startNanos + Math.round(Math.max(transferNanos, slotNanos));
    return startNanos + Math.round(spec.latencyNanos(write) + transferNanos);
  }

  /** Makes everything queued from now on wait until {@code nanos}. */
  public void holdUntil(long nanos) {
    freeAtNanos = Math.max(freeAtNanos, nanos);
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
    // Each random write leaves work that drains at the sustained rate; a full backlog stalls.
    double drainNanos = 1e9 / flash.sustainedWriteIops();
    backlogEndsNanos = Math.max(backlogEndsNanos, (double) startNanos) + drainNanos;
    return Math.max(0, backlogEndsNanos - flash.burstWrites() * drainNanos - startNanos);
  }
}
