package io.tierwise.edge.nbd;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;

/** Starts servers and clients on loopback, and closes them after each test. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class ServerFixture {
  static final int SIZE = 33 << 20;
  static final int LARGEST = 32 << 20;
  static final Endpoint ANY_PORT =
      new Endpoint.Tcp(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));

  final MemoryDevice device = new MemoryDevice(SIZE);
  private final ArrayDeque<AutoCloseable> opened = new ArrayDeque<>();

  NbdServer serve() {
    return serve(Limits.DEFAULT);
  }

  NbdServer serve(Limits limits) {
    return closeLater(NbdServer.start(device, "disk", ANY_PORT, null, limits));
  }

  TestClient connect(NbdServer server) throws IOException {
    return closeLater(new TestClient(server));
  }

  <T extends AutoCloseable> T closeLater(T resource) {
    opened.push(resource);
    return resource;
  }

  static byte[] noise(int length, long seed) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  static void await(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean()) {
      Thread.sleep(2);
    }
  }

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable resource : opened) {
      resource.close();
    }
  }
}
