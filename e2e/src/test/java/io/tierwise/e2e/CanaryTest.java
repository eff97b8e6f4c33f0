package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A fleet of six under verifying load: a live job, a canary that is promoted, and one that is
 * rolled back.
 */
class CanaryTest {
  private static final int DAEMONS = 6;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final List<Run> loads = new ArrayList<>();
  private NodeProcess learner;

  @BeforeEach
  void needsFuse() {
    assumeTrue(
        System.getProperty("user.name").equals("root") && Files.exists(Path.of("/dev/fuse")),
        "its slow devices need FUSE");
  }

  @AfterEach
  void unmount() throws IOException {
    sandbox.tool("sh", "-c", "umount --lazy slow*").awaitExit();
  }

  @Test
  void aFleetTrainsAPolicyPromotesItAndRollsBackASlowerOne() throws Exception {
    Run learning = sandbox.start("node", "--role=learner", "--port=0", "--http-port=0");
    sandbox.tool(Sandbox.ROOT.resolve("deploy/install"), "--edge", "edge").succeeded();
    try (var jar = new ZipFile(sandbox.file("edge/tierwise.jar").toFile())) {
      assertThat(jar.stream().map(ZipEntry::getName)).noneMatch(name -> name.contains("nd4j/"));
    }
    sandbox
        .tool("env", "edge/tierwise", "node", "--role=learner")
        .refused(2, "needs the full archive");
    Sandbox.copyStart(Sandbox.SAMPLE, 4000, sandbox.file("start.csv"));
    learner = NodeProcess.of(learning);
    learner.awaitNodesUp(1);
    sandbox.set("TIERWISE_URL", learner.url());
    assertThat(sandbox.run("policy", "promote", "auto", "--name=prod").succeeded().out())
        .contains("Promoted as prod version 1");
    startFleet();
    awaitAllAt(1);

    sandbox.write(
        "live.yaml", "volumes: [vol0]\nrequests: 2000\nsettings: {requestsPerRound: 500}");
    // With this seed, the random weights send everything to the slow tier.
    sandbox.write("untrained.yaml", "trace: start.csv\npolicy: sibyl\nrequests: 0\nseed: 3");
    Run untrained = sandbox.start("job", "submit", "untrained.yaml", "--wait");
    sandbox.run("job", "submit", "live.yaml", "--wait").succeeded();
    untrained.succeeded();
    awaitAllAt(1);

    // Processes that share two cores are far more restless than hosts are, hence the tolerance.
    Run good = promote("live", "--tolerance=100%");
    assertThat(good.succeeded().out())
        .containsPattern("prod version 2 was promoted: (no worse|better); latency changed by");
    awaitAllAt(2);

    Run bad = promote("untrained", "--tolerance=0%").awaitExit();
    assertThat(bad.err()).contains("prod version 3 was rolled back: worse; ");
    assertThat(bad.process().exitValue()).isOne();
    awaitAllAt(2);

    assertThat(sandbox.run("policy", "versions", "prod", "--sort=-latency").succeeded().out())
        .contains("canary promoted", "canary rolled back")
        .containsPattern("vol5 +prod +2 +[\\d,.]+ .*\\d+%");
    for (Run load : loads) {
      assertThat(load.process().isAlive()).as(load.err()).isTrue();
      load.signal("INT");
      assertThat(load.awaitExit().out()).contains("err= 0").containsPattern("rwts: total=[1-9]");
    }
  }

  /**
   * All run the edge archive and follow the name. The first also lends its volume to jobs. The data
   * fits the fast tier, so a good policy hardly touches the slow one.
   */
  private void startFleet() throws IOException {
    String start =
        """
        mkdir slow$0
        nbdfuse slow$0/disk --command nbdkit -s --filter=delay memory 16M delay-read=4ms delay-write=4ms &
        until [ -e slow$0/disk ]; do sleep 0.1; done
        edge/tierwise volume create vol$0 --tier=fast$0.img:4MiB --tier=slow$0/disk
        exec edge/tierwise $1 vol$0 --socket=vol$0.sock --poll-seconds=0.1 --name=prod --follow=$2
        """;
    List<Run> daemons = new ArrayList<>();
    for (int index = 0; index < DAEMONS; index++) {
      String command =
          index == 0
              ? "node --role=environment --join=" + learner.address() + " --volume"
              : "serve";
      daemons.add(sandbox.tool("sh", "-ec", start, index, command, learner.url()));
    }
    for (int index = 0; index < DAEMONS; index++) {
      daemons.get(index).awaitErr("Serving ");
      var daemon =
          new Daemon(sandbox, daemons.get(index), "nbd+unix:///?socket=vol" + index + ".sock");
      loads.add(
          daemon.fio(
              "--size=512k --time_based --runtime=900 --rate_iops=150,150 --iodepth=1"
                  + " --verify_backlog=32"));
    }
    daemons.get(0).awaitErr("In the cluster");
  }

  private Run promote(String policy, String tolerance) throws IOException {
    return sandbox.start(
        "policy",
        "promote",
        policy,
        "--name=prod",
        "--trace=start.csv",
        "--force",
        "--canary=50%",
        "--canary-time=12s",
        tolerance,
        "--wait");
  }

  private void awaitAllAt(int version) {
    Run.eventually()
        .until(
            () -> {
              JsonNode running = learner.json("/v1/daemons").at("/running/0");
              return running.path("version").asInt() == version
                  && running.path("daemons").asInt() == DAEMONS;
            });
  }
}
