package io.tierwise.edge.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.tierwise.storage.device.DeviceSpec;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Calibration, of a device whose calls move a virtual clock by known amounts. */
class SpeedProbeTest {
  private final byte[] content = new byte[4 << 20];
  private final AtomicLong nanos = new AtomicLong();

  /** One call at a time. Reads take 80 us and 500 MB/s, and writes 200 us and 125 MB/s. */
  private final class Known implements Device {
    private final int stallingRead;
    private int reads;

    Known(int stallingRead) {
      this.stallingRead = stallingRead;
    }

    @Override
    public long sizeBytes() {
      return content.length;
    }

    @Override
    public synchronized void read(long position, ByteBuffer into) {
      nanos.addAndGet(
          80_000 + 2L * into.remaining() + (++reads == stallingRead ? 1_000_000_000 : 0));
      into.put(content, (int) position, into.remaining());
    }

    @Override
    public synchronized void write(long position, ByteBuffer from) {
      nanos.addAndGet(200_000 + 8L * from.remaining());
      from.get(content, (int) position, from.remaining());
    }

    @Override
    public synchronized void flush() {
      nanos.addAndGet(700_000);
    }

    @Override
    public void close() {}
  }

  /** The first 100 reads only fill holes, so the 150th is among those that are timed. */
  @ParameterizedTest
  @ValueSource(ints = {0, 150})
  void itFindsTheSpeedsDespiteAStallAndChangesNoByte(int stallingRead) throws IOException {
    new SplittableRandom(1).nextBytes(content);
    byte[] before = content.clone();

    DeviceSpec found =
        new SpeedProbe(100, 3000, 1 << 20)
            .measure(new Known(stallingRead), content.length, "known", nanos::get);

    assertThat(
            new double[] {
              found.readLatencyUs(), found.writeLatencyUs(), found.readMBps(), found.writeMBps()
            })
        .containsExactly(80, 200, 500, 125);
    assertThat(found.readIops()).isCloseTo(1e6 / 88.192, withinPercentage(1));
    assertThat(found.writeIops()).isCloseTo(1e6 / 232.768, withinPercentage(1));
    assertThat(found.flushUs()).isEqualTo(700);
    assertThat(found.separateQueues()).isFalse();
    assertThat(content).isEqualTo(before);
  }
}
