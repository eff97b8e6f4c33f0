package io.tierwise.storage.device;

import org.jspecify.annotations.Nullable;

/**
 * The parameters of one device. An I/O takes its latency plus its transfer time.
 *
 * @param readIops the most reads a second that its queue completes, however many are waiting
 * @param idleUs how long it must go without requests to count as idle; zero for the time of one
 *     random 4 KiB write
 * @param overlapsMoves whether a background move only takes its turn in the queue, as on a volume.
 *     Otherwise it holds the device until it is done.
 * @param flushUs how long a flush takes once the I/O before it has left the queue
 * @param separateQueues whether reads and writes each have a queue, and do not wait for each other
 */
public record DeviceSpec(
    String name,
    double readLatencyUs,
    double writeLatencyUs,
    double readMBps,
    double writeMBps,
    double readIops,
    double writeIops,
    double idleUs,
    @Nullable Disk disk,
    @Nullable Flash flash,
    boolean overlapsMoves,
    double flushUs,
    boolean separateQueues) {

  /** An IOPS limit so high that only bandwidth counts. */
  public static final double UNLIMITED_IOPS = 1e9;

  /** A disk's head: seek time grows with the square root of the distance. */
  public record Disk(double trackSeekMs, double averageSeekMs, double rpm, double capacityGB) {
    /** The mean of the square root of the distance between two uniform points in [0, 1]. */
    private static final double MEAN_ROOT_DISTANCE = 8.0 / 15;

    public Disk {
      if (!(trackSeekMs >= 0 && averageSeekMs >= trackSeekMs && rpm > 0 && capacityGB > 0)) {
        throw new IllegalArgumentException(
            "a disk needs averageSeekMs of at least trackSeekMs, and positive rpm and capacityGB");
      }
    }

    double positionNanos(long distanceBytes) {
      double root = Math.sqrt(Math.min(1, distanceBytes / (capacityGB * 1e9)));
      double seekMs = trackSeekMs + (averageSeekMs - trackSeekMs) * root / MEAN_ROOT_DISTANCE;
      return seekMs * 1e6 + halfTurnNanos();
    }

    double averagePositionNanos() {
      return averageSeekMs * 1e6 + halfTurnNanos();
    }

    private double halfTurnNanos() {
      return 30e9 / rpm;
    }
  }

  /** Flash takes a burst of random writes at full speed, and then only its sustained rate. */
  public record Flash(double sustainedWriteIops, int burstWrites) {
    public Flash {
      if (!(sustainedWriteIops > 0 && burstWrites > 0)) {
        throw new IllegalArgumentException("sustainedWriteIops and burstWrites must be positive");
      }
    }
  }

  public DeviceSpec {
    if (!(readLatencyUs >= 0 && writeLatencyUs >= 0 && idleUs >= 0 && flushUs >= 0)) {
      throw new IllegalArgumentException("a device's times cannot be negative");
    } else if (!(readMBps > 0 && writeMBps > 0 && readIops > 0 && writeIops > 0)) {
      throw new IllegalArgumentException("a device's bandwidth and IOPS must be positive");
    }
  }

  /** A device as the papers have it, with one queue and no cache to flush. */
  public DeviceSpec(
      String name,
      double readLatencyUs,
      double writeLatencyUs,
      double readMBps,
      double writeMBps,
      double readIops,
      double writeIops,
      double idleUs,
      @Nullable Disk disk,
      @Nullable Flash flash,
      boolean overlapsMoves) {
    this(
        name,
        readLatencyUs,
        writeLatencyUs,
        readMBps,
        writeMBps,
        readIops,
        writeIops,
        idleUs,
        disk,
        flash,
        overlapsMoves,
        0,
        false);
  }

  public DeviceSpec withOverlapsMoves(boolean overlaps) {
    return with(overlaps, flushUs);
  }

  DeviceSpec with(boolean overlaps, double newFlushUs) {
    return new DeviceSpec(
        name,
        readLatencyUs,
        writeLatencyUs,
        readMBps,
        writeMBps,
        readIops,
        writeIops,
        idleUs,
        disk,
        flash,
        overlaps,
        newFlushUs,
        separateQueues);
  }

  /** The expected time of one I/O at a random place while the device is idle. */
  public double randomNanos(boolean write, long bytes) {
    return sequentialNanos(write, bytes) + (disk == null ? 0 : disk.averagePositionNanos());
  }

  /** The time of one I/O that starts where the last one ended. */
  public double sequentialNanos(boolean write, long bytes) {
    return (write ? writeLatencyUs : readLatencyUs) * 1e3 + transferNanos(write, bytes);
  }

  /** How long such an I/O keeps the next in the queue waiting. */
  public double queueNanos(boolean write, long bytes) {
    return Math.max(transferNanos(write, bytes), 1e9 / (write ? writeIops : readIops));
  }

  /**
   * How far ahead of its turn in the queue a call may start. By Little's law a device serves IOPS
   * times latency calls at once, so that many that come together do not wait for each other. The
   * papers' devices, which do not overlap moves, space all their calls evenly.
   */
  double aheadNanos(boolean write, long bytes) {
    double turnNanos = 1e9 / (write ? writeIops : readIops);
    double atOnce = Math.floor(sequentialNanos(write, 0) / turnNanos);
    boolean limitedByIops = turnNanos >= transferNanos(write, bytes);
    return overlapsMoves && disk == null && limitedByIops ? Math.max(0, atOnce - 1) * turnNanos : 0;
  }

  /**
   * How long the device must be without requests to count as idle. The default is the time of one
   * random 4 KiB write, which is about how long a move could delay a request.
   */
  public long idleNanos() {
    return Math.round(idleUs > 0 ? idleUs * 1e3 : randomNanos(true, 4096));
  }

  private double transferNanos(boolean write, long bytes) {
    return bytes * 1e3 / (write ? writeMBps : readMBps);
  }
}
