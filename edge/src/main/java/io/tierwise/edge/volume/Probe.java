package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import io.tierwise.storage.device.DeviceSpec;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Measures a device one I/O at a time, at random places. It writes only what it has just read from
 * the same place, so even a torn write changes nothing. Nothing else may use the device meanwhile.
 *
 * @param places how many places it tries for each size, at most
 * @param budgetMillis the time after which it makes do with fewer
 */
record Probe(int places, long budgetMillis) {
  static final Probe QUICK = new Probe(24, 150);
  static final Probe THOROUGH = new Probe(2000, 3000);

  private static final int LARGE_BYTES = 64 << 10;

  /** Requests come with gaps, and a device or thread that has gone to sleep answers later. */
  private static final long PAUSE_NANOS = 200_000;

  private record Times(double readUs, double writeUs) {}

  DeviceSpec measure(Device device, long sizeBytes, String name) throws IOException {
    Times small = time(device, sizeBytes, Device.PAGE, places);
    Times large = time(device, sizeBytes, LARGE_BYTES, Math.max(3, places / 8));
    double readMBps = bandwidth(small.readUs(), large.readUs());
    double writeMBps = bandwidth(small.writeUs(), large.writeUs());
    // A request's runs go one after another, so they do not overlap in the queue.
    return new DeviceSpec(
        name,
        round(Math.max(0, small.readUs() - Device.PAGE / readMBps)),
        round(Math.max(0, small.writeUs() - Device.PAGE / writeMBps)),
        round(readMBps),
        round(writeMBps),
        round(1e6 / small.readUs()),
        round(1e6 / small.writeUs()),
        0,
        null,
        null);
  }

  private Times time(Device device, long sizeBytes, int bytes, int most) throws IOException {
    ByteBuffer buffer = BlockDevice.alignedBuffer(bytes);
    long[] positions =
        new SplittableRandom(bytes)
            .longs(most, 0, (sizeBytes - bytes) / Device.PAGE + 1)
            .map(page -> page * Device.PAGE)
            .toArray();
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(budgetMillis) / 2;
    // The first round fills holes, which would otherwise answer without touching the device.
    int count = 0;
    for (; count < most && (count < 3 || System.nanoTime() < deadline); count++) {
      device.read(positions[count], buffer.clear());
      device.write(positions[count], buffer.clear());
    }
    device.flush();
    long[] reads = new long[count];
    long[] writes = new long[count];
    for (int i = 0; i < count; i++) {
      LockSupport.parkNanos(PAUSE_NANOS);
      long start = System.nanoTime();
      device.read(positions[i], buffer.clear());
      reads[i] = System.nanoTime() - start;
      LockSupport.parkNanos(PAUSE_NANOS);
      start = System.nanoTime();
      device.write(positions[i], buffer.clear());
      writes[i] = System.nanoTime() - start;
    }
    device.flush();
    return new Times(trimmedMeanUs(reads), trimmedMeanUs(writes));
  }

  /** Leaves out the slowest twentieth, which is mostly other programs' doing. */
  private static double trimmedMeanUs(long[] nanos) {
    long kept = nanos.length - (nanos.length + 19L) / 20;
    return Math.max(0.01, Arrays.stream(nanos).sorted().limit(kept).average().orElseThrow() / 1e3);
  }

  /** Bytes a microsecond are megabytes a second. Noise cannot make it more than memory's speed. */
  private static double bandwidth(double smallUs, double largeUs) {
    return (LARGE_BYTES - Device.PAGE) / Math.max(largeUs - smallUs, 2);
  }

  private static double round(double number) {
    return new BigDecimal(number).round(new MathContext(4)).doubleValue();
  }
}
