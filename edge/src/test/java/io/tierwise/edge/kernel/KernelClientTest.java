package io.tierwise.edge.kernel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.edge.nbd.Endpoint;
import io.tierwise.edge.nbd.NbdServer;
import io.tierwise.edge.volume.NewVolume;
import io.tierwise.edge.volume.Volume;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/**
 * A real daemon's socket, and a stand-in for the kernel. {@code benchmarks/run kernel} has a real
 * one.
 */
@EnabledOnOs(OS.LINUX)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class KernelClientTest {
  private static final class FakeDevice implements KernelDevice {
    final BlockingQueue<String> calls = new LinkedBlockingQueue<>();
    volatile Optional<String> backend = Optional.empty();

    @Override
    public String name() {
      return "/dev/nbd7";
    }

    @Override
    public Optional<String> backend() {
      return backend;
    }

    @Override
    public void connect(ExportConnection export) {
      backend = Optional.of(export.description());
      calls.add("connect " + export.sizeBytes());
    }

    @Override
    public void reconnect(ExportConnection export) {
      calls.add("reconnect " + export.sizeBytes());
    }

    @Override
    public void disconnect() {
      backend = Optional.empty();
      calls.add("disconnect");
    }
  }

  @TempDir Path folder;
  private final FakeDevice device = new FakeDevice();

  private Volume create(String name, long bytes) throws IOException {
    List<NewVolume.Tier> tiers =
        List.of(
            new NewVolume.Tier(folder.resolve(name + ".fast"), 1 << 20),
            new NewVolume.Tier(folder.resolve(name + ".slow"), bytes));
    new NewVolume(folder.resolve(name), tiers, false, false, false, true, Map.of(), false, 0)
        .create(warning -> {});
    return Volume.open(folder.resolve(name));
  }

  private Path socket() {
    return folder.resolve("nbd.sock");
  }

  private NbdServer serve(Volume volume) {
    return NbdServer.start(volume, "v", new Endpoint.Unix(socket()), null);
  }

  @Test
  void itBringsANewSocketAfterARestartButNeverAnotherVolumes() throws Exception {
    KernelClient client = new KernelClient(socket(), device);
    try (Volume ours = create("ours", 2 << 20);
        Volume other = create("other", 3 << 20)) {
      NbdServer server = serve(ours);
      client.connect();
      FutureTask<Boolean> staying =
          new FutureTask<>(
              () -> {
                client.stayConnected();
                return true;
              });
      new Thread(staying).start();
      assertThat(List.of(device.calls.take(), device.calls.take()))
          .containsExactly("connect 2097152", "reconnect 2097152");

      server.close();
      server = serve(other);
      assertThatThrownBy(new KernelClient(socket(), device)::connect)
          .hasMessage("/dev/nbd7: is connected to something else");
      Thread.sleep(200);
      server.close();
      assertThat(device.calls).doesNotContain("reconnect 3145728");

      device.calls.clear();
      ours.grow(4 << 20, false, false);
      server = serve(ours);
      assertThat(device.calls.take()).isEqualTo("reconnect 4194304");
      client.disconnect();
      server.close();
      staying.get();
      assertThat(device.calls).endsWith("disconnect");
    }
  }

  @Test
  void withoutADaemonItConnectsNothing() {
    assertThatThrownBy(new KernelClient(socket(), device)::connect)
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("nbd.sock: no daemon answers there");
    assertThat(device.calls).isEmpty();
  }
}
