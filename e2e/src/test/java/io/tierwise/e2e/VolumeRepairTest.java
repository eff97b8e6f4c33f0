package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The rows of the table "When something breaks", as an operator follows them. */
class VolumeRepairTest {
  private static final String SERVE = "--socket=nbd.sock --policy=lru";

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Run volume(String arguments) throws IOException {
    return sandbox.run((Object[]) ("volume " + arguments).split(" "));
  }

  /** A killed daemon's volume, with 256 KiB of 7 flushed to its fast tier from 1 MiB. */
  private void crashed(String options) throws IOException {
    Daemon.createVolume(sandbox, "slow.img");
    Daemon daemon = Daemon.serve(sandbox, SERVE + options);
    daemon.qemuIo("write -P 7 1M 256k", "flush").succeeded();
    daemon.run().kill();
  }

  @Test
  void aLostFolderIsRebuiltElsewhereWithEveryFlushedByte() throws IOException {
    crashed(" --clean-after=never");
    sandbox.tool("sh", "-c", "rm -r volume && mkdir b && cp fast.img slow.img b").succeeded();
    sandbox.run("serve", "volume", "--socket=nbd.sock").refused(2, "volume rebuild");
    volume("create other --adopt --tier=new.img:1MiB --tier=slow.img").refused(2, "newer data");
    JsonNode status =
        volume("rebuild volume --tier=b/fast.img --tier=b/slow.img --json").succeeded().json();
    assertThat(status.at("/risk/atRiskBytes").asLong()).isEqualTo(256 << 10);
    Daemon daemon = Daemon.serve(sandbox, SERVE);
    daemon.qemuIo("read -P 7 1M 256k").succeeded();
    daemon.stop();
  }

  @Test
  void aLostTiersRangesAreErrorsUntilWrittenOrAccepted() throws IOException {
    crashed(" --clean-after=never");
    Files.delete(sandbox.file("fast.img"));
    volume("check volume").refused(2, "fast.img: tier 0 is missing", "--lost");
    JsonNode detached = volume("detach volume --lost --tier=fast.img --json").succeeded().json();
    assertThat(detached.at("/detached/0/lost").toString())
        .isEqualTo("[{\"offset\":1048576,\"length\":262144}]");
    Daemon daemon = Daemon.serve(sandbox, "--socket=nbd.sock");
    assertThat(daemon.qemuIo("read 1M 4k").out()).contains("Input/output error");
    daemon.qemuIo("read -P 0 0 1M", "write -P 8 1M 4k", "read -P 8 1M 4k").succeeded();
    assertThat(volume("drain volume").process().exitValue()).isEqualTo(1);
    assertThat(volume("accept volume").succeeded().out()).contains("offset 1052672, 258048 bytes");
    daemon.qemuIo("read -P 0 1028k 252k").succeeded();
    daemon.stop();
  }

  @Test
  void writeThroughLosesNothingWithItsFastTier() throws IOException {
    crashed(" --mode=write-through");
    Files.delete(sandbox.file("fast.img"));
    assertThat(
            volume("replace volume --lost --tier=fast.img --with=new.img:2MiB").succeeded().out())
        .contains("nothing was lost");
    Daemon daemon = Daemon.serve(sandbox, SERVE);
    daemon.qemuIo("read -P 7 1M 256k").succeeded();
    daemon.stop();
  }

  @Test
  void tiersComeAndGoUnderAVerifyingClientAndThenTheVolumeGrows() throws IOException {
    Daemon.createVolume(sandbox, "slow.img");
    Daemon daemon = Daemon.serve(sandbox, "--socket=nbd.sock --pin=0:64KiB:0 --bandwidth=pascal");
    daemon.qemuIo("write -P 9 32M 512k").succeeded();
    Run load = daemon.fio("--bs=4k --size=8m --time_based --runtime=600 --rate_iops=3000");
    volume("replace volume --tier=fast.img --with=new.img:2MiB").succeeded();
    assertThat(volume("detach volume --tier=new.img --json").succeeded().json().get("tiers"))
        .hasSize(1);
    volume("detach volume --tier=nothing.img").refused(2, "is not a faster tier");
    volume("attach volume --tier=fast.img").succeeded();
    Run.eventually().until(() -> daemon.status().path("evictions").asLong() > 0);
    assertThat(daemon.status().path("policy").asText()).isEqualTo("auto");
    assertThat(load.process().isAlive()).as(load.err()).isTrue();
    load.kill();
    volume("set volume --clean-after=100ms").succeeded();
    Run.eventually().until(() -> daemon.status().at("/risk/atRiskBytes").asLong() == 0);
    volume("grow volume --size=80MiB").succeeded();
    daemon.qemuIo("read -P 0 64M 16M").succeeded();
    daemon.stop();

    volume("grow volume --size=96MiB").succeeded();
    Daemon grown = Daemon.serve(sandbox, SERVE);
    grown.qemuIo("read -P 9 32M 512k", "read -P 0 64M 32M").succeeded();
    assertThat(grown.status().at("/risk/cleanAfter").asText()).isEqualTo("0.1s");
    grown.stop();
  }

  @Test
  void aDaemonThatRunsOutOfMemoryExitsAndTheNextRecovers() throws IOException {
    Daemon.createVolume(sandbox, "slow.img");
    // Enough to start, and too little for the buffer that a long unaligned write takes.
    sandbox.javaOptions("-XX:MaxDirectMemorySize=2300k");
    Daemon daemon = Daemon.serve(sandbox, SERVE);
    daemon.qemuIo("write -P 7 1M 16k", "flush").succeeded();
    assertThat(daemon.qemuIo("write -z 5000001 2M").process().exitValue()).isNotZero();
    assertThat(daemon.run().awaitExit().process().exitValue()).isEqualTo(1);
    assertThat(daemon.run().err()).contains("unexpected failure", "OutOfMemoryError");
    sandbox.javaOptions("");
    Daemon next = Daemon.serve(sandbox, SERVE);
    next.qemuIo("read -P 7 1M 16k").succeeded();
    next.stop();
  }

  @Test
  void aCreateThatWasKilledIsRunAgain() throws IOException {
    Run killed =
        sandbox.start(
            "volume", "create", "volume", "--tier=fast.img:1MiB", "--tier=slow.img:64MiB");
    while (killed.process().isAlive() && sandbox.file("slow.img").toFile().length() == 0) {
      Thread.onSpinWait();
    }
    killed.kill();
    assumeFalse(Files.exists(sandbox.file("volume/volume.json")), "the kill came too late");
    Daemon.createVolume(sandbox, "slow.img");
    volume("check volume").succeeded();
  }

  @Test
  void aVolumeThatTheHeapCannotHoldIsRefusedAndTheLauncherGivesMoreThanJavaWould()
      throws IOException {
    volume("create volume --tier=fast.img:256MiB --tier=slow.img:1GiB").succeeded();
    sandbox.javaOptions("-Xmx64m");
    sandbox.run("serve", "volume", "--socket=nbd.sock").refused(2, "TIERWISE_JAVA_OPTS=-Xmx");
    sandbox.set("TIERWISE_JAVA_OPTS", "-XX:MaxRAM=220m");
    Daemon daemon = Daemon.serve(sandbox, "--socket=nbd.sock");
    daemon.run().awaitErr("readahead-lru runs instead. auto: needs");
    daemon.stop();
  }
}
