package io.tierwise.edge.nbd;

import static io.tierwise.edge.nbd.TestClient.DISC;
import static io.tierwise.edge.nbd.TestClient.FLUSH;
import static io.tierwise.edge.nbd.TestClient.READ;
import static io.tierwise.edge.nbd.TestClient.TRIM;
import static io.tierwise.edge.nbd.TestClient.WRITE;
import static io.tierwise.edge.nbd.TestClient.ZERO;
import static io.tierwise.edge.nbd.TestClient.exportQuery;
import static io.tierwise.edge.nbd.TestClient.header;
import static io.tierwise.edge.nbd.TestClient.option;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.edge.device.DeviceHaltedException;
import io.tierwise.edge.device.NoSpaceException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class TransmissionTest extends ServerFixture {
  @Test
  void anySizeAndAlignmentReadsBackOnAnotherConnection() throws IOException {
    NbdServer server = serve();
    TestClient writer = connect(server).go();
    TestClient reader = connect(server).go();
    for (int length : new int[] {0, 1, 4097, 69_616, 69_632, 69_633, 1 << 20, LARGEST}) {
      byte[] data = noise(length, length);
      assertThat(writer.write(0, 4093, data)).isZero();
      assertThat(Arrays.mismatch(device.bytes, 4093, 4093 + length, data, 0, length)).isEqualTo(-1);
      assertThat(Arrays.mismatch(reader.read(4093, length), data)).isEqualTo(-1);
    }
  }

  @Test
  void flagsReachTheDevice() throws IOException {
    TestClient client = connect(serve()).go();
    client.write(1, 0, new byte[1]);
    client.call(ZERO, 0, 0, SIZE);
    client.call(ZERO, 3, 0, 1);
    client.call(TRIM, 1, 0, 1);
    client.call(FLUSH, 0, 0, 0);
    assertThat(device.calls)
        .containsExactly("write", "flush", "punch", "zero", "flush", "trim", "flush", "flush");
  }

  @Test
  void cacheReadsTheRangeAndSendsNoneOfIt() throws IOException {
    TestClient client = connect(serve()).go();
    assertThat(client.call(5, 0, 4096, 100_000)).isZero();
    assertThat(client.call(FLUSH, 0, 0, 0)).isZero();
    assertThat(device.calls).containsExactly("read", "read", "flush");
  }

  @Test
  void invalidRequestsGetTheirErrorAndNeverReachTheDevice() throws IOException {
    TestClient client = connect(serve()).go();
    assertThat(client.call(READ, 0, SIZE - 1, 2)).isEqualTo(22);
    assertThat(client.call(READ, 0, -1, 2)).isEqualTo(22);
    assertThat(client.call(READ, 0, Long.MAX_VALUE, 2)).isEqualTo(22);
    assertThat(client.call(READ, 0, 0, LARGEST + 1)).isEqualTo(22);
    assertThat(client.call(TRIM, 0, 0, -1)).isEqualTo(22);
    assertThat(client.call(99, 0, 0, 1)).isEqualTo(22);
    // BLOCK_STATUS without its context, and FAST_ZERO on a device that has no quick way.
    assertThat(client.call(7, 0, 0, 1)).isEqualTo(22);
    assertThat(client.call(6, 16, 0, 4096)).isEqualTo(95);
    assertThat(client.call(ZERO, 0, SIZE, 1)).isEqualTo(28);
    assertThat(client.write(0, SIZE - 1, new byte[200_000])).isEqualTo(28);
    assertThat(client.write(2, 0, new byte[9])).isEqualTo(22);
    assertThat(device.calls).isEmpty();
    assertThat(client.read(SIZE - 1, 1)).containsExactly(0);
  }

  @Test
  void deviceFailuresBecomeErrorsAndServiceResumes() throws IOException {
    TestClient client = connect(serve()).go();
    device.hook =
        offset -> {
          if (offset == 1) {
            throw new IOException("tier 2", new NoSpaceException("disk", null));
          } else if (offset == 2) {
            throw new IllegalStateException("broken");
          } else if (offset == 3) {
            throw new IOException("/mnt/No space left/disk: Input/output error");
          } else if (offset == -1) {
            throw new IOException("cannot flush");
          }
        };
    assertThat(client.write(0, 1, new byte[1])).isEqualTo(28);
    assertThat(client.call(READ, 0, 2, 1)).isEqualTo(5);
    assertThat(client.write(0, 3, new byte[1])).as("only the type counts").isEqualTo(5);
    assertThat(client.write(1, 0, new byte[] {4})).isEqualTo(5);
    assertThat(client.read(0, 1)).containsExactly(4);
  }

  @Test
  void sixteenBlockedRequestsAreInsideTheDeviceTogether() throws IOException {
    CountDownLatch inside = new CountDownLatch(16);
    device.hook =
        offset -> {
          inside.countDown();
          inside.await();
        };
    TestClient client = connect(serve()).go();
    for (int i = 0; i < 16; i++) {
      client.send(header(READ, 0, i, i, 1));
    }
    client.send(header(DISC, 0, 0, 0, 0));
    assertThat(client.drain()).isEqualTo(16 * 17);
  }

  @Test
  void pipelinedRepliesCarryTheirOwnDataWhetherTheDeviceIsQuickOrSlow() throws IOException {
    System.arraycopy(noise(1 << 20, 1), 0, device.bytes, 0, 1 << 20);
    TestClient client = connect(serve()).go();
    SplittableRandom random = new SplittableRandom(1);
    AtomicInteger inside = new AtomicInteger();
    AtomicInteger mostInside = new AtomicInteger();
    MemoryDevice.Hook slow =
        offset -> {
          mostInside.accumulateAndGet(inside.incrementAndGet(), Math::max);
          Thread.sleep(1);
          inside.decrementAndGet();
        };
    for (int round = 0; round < 40; round++) {
      device.hook = round % 10 < 8 ? offset -> {} : slow;
      Map<Long, Integer> lengths = new HashMap<>();
      ByteBuffer batch = ByteBuffer.allocate(64 * 28);
      for (long offset = 0; offset < 64; offset++) {
        int length = 1 + random.nextInt(round % 10 == 0 ? 300_000 : 9000);
        lengths.put(offset, length);
        batch.put(header(READ, 0, offset, offset, length));
      }
      client.send(batch.array());
      while (!lengths.isEmpty()) {
        long offset = client.reply().cookie();
        int length = Objects.requireNonNull(lengths.remove(offset));
        assertThat(ByteBuffer.wrap(client.in.readNBytes(length)))
            .isEqualTo(ByteBuffer.wrap(device.bytes, (int) offset, length));
      }
    }
    assertThat(mostInside).hasValueGreaterThan(3);
  }

  @Test
  void halfSentAndOversizedWritesWriteNothing() throws IOException {
    NbdServer server = serve();
    for (int length : new int[] {2, 4096, 1 << 20}) {
      TestClient client = connect(server).go();
      client.send(header(WRITE, 0, 1, 0, length));
      client.send(noise(length - 1, 1));
      client.socket.shutdownOutput();
      assertThat(client.drain()).isZero();
    }
    TestClient client = connect(server).go();
    client.send(header(WRITE, 0, 1, 0, LARGEST + 1));
    assertThat(client.drain()).isZero();
    assertThat(device.calls).isEmpty();
  }

  @Test
  void damagedSessionsEndAloneAndLeakNothing() throws Exception {
    NbdServer server = serve();
    TestClient bystander = connect(server).go();
    byte[] session =
        ByteBuffer.allocate(4 + 16 + 26 + 3 * 28 + 8)
            .putInt(3)
            .put(option(3, new byte[0]))
            .put(option(7, exportQuery("disk")))
            .put(header(READ, 0, 1, 0, 512))
            .put(header(FLUSH, 0, 2, 0, 0))
            .put(header(WRITE, 0, 3, 0, 8))
            .array();
    SplittableRandom random = new SplittableRandom(7);
    for (int round = 0; round < 600; round++) {
      boolean cut = round < session.length;
      byte[] damaged = Arrays.copyOf(session, cut ? round : session.length);
      for (int flips = cut ? 0 : 1 + random.nextInt(3); flips > 0; flips--) {
        damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
      }
      try (TestClient client = new TestClient(server)) {
        client.send(damaged);
        client.socket.shutdownOutput();
        client.drain();
      }
      if (cut) {
        assertThat(device.calls.contains("write")).isFalse();
      }
    }
    assertThat(device.calls.contains("write")).isTrue();
    await(() -> server.connections() == 1);
    assertThat(bystander.write(0, 0, new byte[LARGEST])).isZero();
  }

  @Test
  void aDeviceThatHasHaltedEndsTheConnectionAndReportsNoError() throws Exception {
    TestClient client = connect(serve());
    client.go();
    device.hook =
        offset -> {
          throw new DeviceHaltedException("halted", null);
        };
    assertThatThrownBy(() -> client.write(0, 0, new byte[1])).isInstanceOf(IOException.class);
  }
}
