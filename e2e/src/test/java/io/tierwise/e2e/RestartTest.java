package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A daemon's clients and settings across its restarts. {@code -Dtierwise.restarts=N} makes more.
 */
class RestartTest {
  private static final int RESTARTS = Integer.getInteger("tierwise.restarts", 2);
  private static final int WRITES_PER_RESTART = 150;
  private static final String SERVE = "--socket=nbd.sock";

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @BeforeEach
  void create() throws IOException {
    Daemon.createVolume(sandbox, "slow.img");
  }

  @Test
  void qemuSeesNoErrorAndLosesNoWriteThoughItNeverFlushes() throws IOException {
    int writes = WRITES_PER_RESTART * (RESTARTS + 2);
    StringBuilder commands = new StringBuilder();
    for (String command : List.of("write -P %d %d 4k\nsleep 3\n", "read -P %d %d 4k\n")) {
      for (int write = 0; write < writes; write++) {
        // Every other write is misaligned, and so is answered before it is done.
        commands.append(command.formatted(1 + write % 255, 8192 * write + 512 * (write % 2)));
      }
    }
    sandbox.write("commands", commands.toString());
    Daemon daemon = Daemon.serve(sandbox, SERVE);
    Run qemu =
        sandbox.tool(
            "sh",
            "-c",
            "exec qemu-io -t none --image-opts"
                + " driver=nbd,server.type=unix,server.path=nbd.sock,reconnect-delay=120"
                + " <commands");
    for (int restart = 1; restart <= RESTARTS; restart++) {
      long due = (long) WRITES_PER_RESTART * restart;
      Run.eventually().until(() -> count(qemu, "wrote 4096") >= due);
      daemon.run().signal(restart % 2 == 0 ? "KILL" : "TERM");
      daemon.run().awaitExit();
      assertThat(count(qemu, "wrote 4096")).isLessThan(writes);
      daemon = Daemon.serve(sandbox, SERVE);
    }
    qemu.succeeded();
    assertThat(count(qemu, "wrote 4096")).isEqualTo(writes);
    assertThat(count(qemu, "read 4096")).isEqualTo(writes);
    assertThat(qemu.out() + qemu.err()).doesNotContain("failed");
    daemon.stop();
  }

  private static long count(Run run, String text) throws IOException {
    return run.out().lines().filter(line -> line.contains(text)).count();
  }

  @Test
  void aChosenPolicyStaysUntilTheDaemonIsStartedWithAnother() throws IOException {
    Daemon daemon = Daemon.serve(sandbox, SERVE);
    sandbox.run("volume", "policy", "volume", "idle-s3fifo").succeeded();
    daemon.kill();
    for (List<String> expected :
        List.of(List.of("", "idle-s3fifo"), List.of(" --policy=lru", "lru"), List.of("", "auto"))) {
      daemon = Daemon.serve(sandbox, SERVE + expected.get(0));
      assertThat(daemon.status().path("policy").asText()).isEqualTo(expected.get(1));
      daemon.run().signal("TERM");
      daemon.run().succeeded();
    }
  }

  @Test
  void recordingGrowingAndCalibratingNeedNoRestart() throws IOException {
    Daemon daemon = Daemon.serve(sandbox, SERVE);
    Run load = daemon.fio("--size=8m --time_based --runtime=600 --rate_iops=500");
    sandbox.run("volume", "record", "volume", "--out=live.csv").succeeded();
    sandbox.run("volume", "record", "volume", "--out=other.csv").refused(2, "is recording to");
    sandbox.run("volume", "grow", "volume", "--size=96MiB").succeeded();
    sandbox.run("volume", "calibrate", "volume", "--out=host.yaml").succeeded();
    daemon.qemuIo("read -P 0 90M 64k", "write -P 5 90M 64k", "read -P 5 90M 64k").succeeded();
    sandbox.run("volume", "record", "volume", "--stop").succeeded();
    long recorded = Files.size(sandbox.file("live.csv"));

    long requests = daemon.status().path("requests").asLong();
    Run.eventually().until(() -> daemon.status().path("requests").asLong() > requests + 600);
    assertThat(load.process().isAlive()).as(load.err()).isTrue();
    assertThat(sandbox.file("live.csv")).hasSize(recorded).content().contains(",94371840,65536,");
    assertThat(sandbox.file("host.yaml")).isNotEmptyFile();

    load.signal("KILL");
    daemon.kill();
    Daemon again = Daemon.serve(sandbox, SERVE);
    again.qemuIo("read -P 5 90M 64k").succeeded();
    again.stop();
  }

  @Test
  void repeatingACreateChangesNothingAndAnotherIsRefused() throws IOException {
    Daemon daemon = Daemon.serve(sandbox, SERVE);
    daemon.qemuIo("write -P 5 0 64k").succeeded();
    create();
    daemon.stop();
    byte[] fast = Files.readAllBytes(sandbox.file("fast.img"));
    create();
    assertThat(sandbox.file("fast.img")).hasBinaryContent(fast);
    sandbox
        .run("volume", "create", "volume", "--tier=fast.img:2MiB", "--tier=slow.img:64MiB")
        .refused(2, "already holds a volume, with other tiers or settings");
  }

  @Test
  void theListShowsWhatWasMadeAndWhetherItIsServed() throws IOException {
    sandbox.run("volume", "create", "other", "--tier=a:1MiB", "--tier=b:8MiB").succeeded();
    Daemon daemon = Daemon.serve(sandbox, SERVE + " --policy=lru");
    Map<String, String> listed = new HashMap<>();
    for (JsonNode row :
        sandbox.run("volume", "list", "--json").succeeded().json().path("volumes")) {
      listed.put(
          row.path("folder").asText(), row.path("policy").asText("") + " " + row.path("sizeBytes"));
    }
    assertThat(listed)
        .containsEntry(sandbox.file("volume").toRealPath().toString(), "lru 67108864")
        .containsEntry(sandbox.file("other").toRealPath().toString(), " 8388608");
    daemon.stop();
  }
}
