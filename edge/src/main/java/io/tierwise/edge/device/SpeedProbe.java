package io.tierwise.edge.device;

import io.tierwise.storage.device.DeviceSpec;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/**
 * Measures a device at random places, one I/O at a time and then several at once. It writes only
 * what it has just read from the same place, so even a torn write changes nothing. Nothing else may
 * use the device meanwhile.
 *
 * @param places how many places it tries for each size, at most
 * @param budgetMillis the time after which it makes do with fewer
 * @param largeBytes the size that bandwidth is measured with; each such place is no hole afterwards
 */
public record SpeedProbe(int places, long budgetMillis, int largeBytes) {
  public static final SpeedProbe QUICK = new SpeedProbe(24, 150, 64 << 10);
  public static final SpeedProbe WHILE_SERVING = new SpeedProbe(400, 500, 1 << 20);
  public static final SpeedProbe THOROUGH = new SpeedProbe(2000, 3000, 1 << 20);

  private static final int MOST_LARGE_PLACES = 48;
  private static final double MEMORY_MBPS = 30_000;
  private static final int DEPTH = 8;
  private static final int MOST_FLUSHES = 64;

  /** Requests come with gaps, and a device or thread that has gone to sleep answers later. */
  private static final long PAUSE_NANOS = 200_000;

  /**
   * Reads and writes at once reach shares of their own rates that add up to 1 if they share a
   * queue, and to as much as 2 if they do not.
   */
  private static final double SEPARATE_QUEUES_LOAD = 1.25;

  /** Calls a second. */
  private record Rates(double reads, double writes) {}

  private record Times(double readUs, double writeUs, double flushUs) {}

  public DeviceSpec measure(Device device, long sizeBytes, String name) throws IOException {
    return measure(device, sizeBytes, name, System::nanoTime);
  }

  DeviceSpec measure(Device device, long sizeBytes, String name, LongSupplier clock)
      throws IOException {
    Times small = time(device, sizeBytes, Device.PAGE, places, clock);
    int bytes = (int) Math.min(largeBytes, sizeBytes);
    Times large =
        time(device, sizeBytes, bytes, Math.max(3, Math.min(MOST_LARGE_PLACES, places / 8)), clock);
    double readMBps = bandwidth(bytes, large.readUs() - small.readUs());
    double writeMBps = bandwidth(bytes, large.writeUs() - small.writeUs());
    double readIops =
        Math.max(1e6 / small.readUs(), rates(device, sizeBytes, DEPTH, 0, clock).reads());
    double writeIops =
        Math.max(1e6 / small.writeUs(), rates(device, sizeBytes, 0, DEPTH, clock).writes());
    Rates mixed = rates(device, sizeBytes, DEPTH, DEPTH, clock);
    double mixedLoad = mixed.reads() / readIops + mixed.writes() / writeIops;
    return new DeviceSpec(
        name,
        round(Math.max(0, small.readUs() - Device.PAGE / readMBps)),
        round(Math.max(0, small.writeUs() - Device.PAGE / writeMBps)),
        round(readMBps),
        round(writeMBps),
        round(readIops),
        round(writeIops),
        0,
        null,
        null,
        false,
        round(small.flushUs()),
        mixedLoad > SEPARATE_QUEUES_LOAD);
  }

  private Times time(Device device, long sizeBytes, int bytes, int most, LongSupplier clock)
      throws IOException {
    ByteBuffer buffer = BlockDevice.alignedBuffer(bytes);
    long[] positions = positions(sizeBytes, bytes, most);
    long deadline = clock.getAsLong() + TimeUnit.MILLISECONDS.toNanos(budgetMillis) / 2;
    // The first round fills holes, which would otherwise answer without touching the device.
    int count = 0;
    for (; count < most && (count < 3 || clock.getAsLong() < deadline); count++) {
      device.read(positions[count], buffer.clear());
      device.write(positions[count], buffer.clear());
    }
    device.flush();
    long[] reads = new long[count];
    long[] writes = new long[count];
    long[] flushes = new long[Math.min(count, MOST_FLUSHES)];
    for (int i = 0; i < count; i++) {
      LockSupport.parkNanos(PAUSE_NANOS);
      long start = clock.getAsLong();
      device.read(positions[i], buffer.clear());
      reads[i] = clock.getAsLong() - start;
      LockSupport.parkNanos(PAUSE_NANOS);
      start = clock.getAsLong();
      device.write(positions[i], buffer.clear());
      writes[i] = clock.getAsLong() - start;
      if (i < flushes.length) {
        start = clock.getAsLong();
        device.flush();
        flushes[i] = clock.getAsLong() - start;
      }
    }
    device.flush();
    return new Times(trimmedMeanUs(reads), trimmedMeanUs(writes), trimmedMeanUs(flushes));
  }

  /** Measures IOPS from several threads, at places whose holes the 4 KiB calls have filled. */
  private Rates rates(Device device, long sizeBytes, int readers, int writers, LongSupplier clock)
      throws IOException {
    long[] positions = positions(sizeBytes, Device.PAGE, Math.min(places, DEPTH * DEPTH));
    ByteBuffer blocks = BlockDevice.alignedBuffer(positions.length * Device.PAGE);
    for (int place = 0; writers > 0 && place < positions.length; place++) {
      device.read(positions[place], blocks.slice(place * Device.PAGE, Device.PAGE));
    }
    AtomicInteger reads = new AtomicInteger();
    AtomicInteger writes = new AtomicInteger();
    long start = clock.getAsLong();
    long deadline = start + TimeUnit.MILLISECONDS.toNanos(budgetMillis) / 10;
    Callable<Integer> reader =
        () -> {
          ByteBuffer block = BlockDevice.alignedBuffer(Device.PAGE);
          do {
            device.read(positions[reads.getAndIncrement() % positions.length], block.clear());
          } while (clock.getAsLong() < deadline);
          return 0;
        };
    Callable<Integer> writer =
        () -> {
          do {
            int place = writes.getAndIncrement() % positions.length;
            device.write(positions[place], blocks.slice(place * Device.PAGE, Device.PAGE));
          } while (clock.getAsLong() < deadline);
          return 0;
        };
    List<Callable<Integer>> callers = new ArrayList<>(Collections.nCopies(readers, reader));
    callers.addAll(Collections.nCopies(writers, writer));
    runAtOnce(callers);
    double seconds = (double) (clock.getAsLong() - start) / 1e9;
    device.flush();
    return new Rates(reads.get() / seconds, writes.get() / seconds);
  }

  private static void runAtOnce(List<Callable<Integer>> callers) throws IOException {
    ExecutorService threads = Executors.newFixedThreadPool(callers.size());
    try {
      for (Future<Integer> done : threads.invokeAll(callers)) {
        done.get();
      }
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException failure ? failure : new IOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    } finally {
      threads.shutdown();
    }
  }

  private static long[] positions(long sizeBytes, int bytes, int count) {
    return new SplittableRandom(bytes)
        .longs(count, 0, (sizeBytes - bytes) / Device.PAGE + 1)
        .map(block -> block * Device.PAGE)
        .toArray();
  }

  /** Leaves out the slowest 5%, which other programs mostly cause. */
  private static double trimmedMeanUs(long[] nanos) {
    long kept = nanos.length - (nanos.length + 19L) / 20;
    return Math.max(0.01, Arrays.stream(nanos).sorted().limit(kept).average().orElseThrow() / 1e3);
  }

  /** MB/s = extra bytes / extra microseconds of a large call, capped at the speed of memory. */
  private static double bandwidth(int largeBytes, double longerUs) {
    return Math.min(MEMORY_MBPS, (largeBytes - Device.PAGE) / Math.max(longerUs, 1));
  }

  private static double round(double number) {
    return new BigDecimal(number).round(new MathContext(4)).doubleValue();
  }
}
