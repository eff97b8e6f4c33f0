package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ClusterTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void jobOutlivesAKilledEnvironmentAndItsPolicyBeatsAnUntrainedOne() throws Exception {
    NodeProcess learner =
        NodeProcess.of(sandbox.start("node", "--role=learner", "--port=0", "--http-port=0"));
    Run first = sandbox.start("node", "--role=environment", "--join", learner.address());
    Run second = sandbox.start("node", "--role=environment", "--join", learner.address());
    NodeProcess victim = NodeProcess.of(first);
    NodeProcess survivor = NodeProcess.of(second);
    learner.awaitNodesUp(3);
    sandbox.set("TIERWISE_URL", learner.url());

    String id = submit("trained", 120_000);
    for (NodeProcess node : List.of(victim, survivor)) {
      Run.eventually()
          .until(
              () ->
                  environment(learner, id, node).path("requests").asLong() > 0
                      && node.metric("tierwise_environment_weights_version") >= 2);
    }
    victim.run().kill();
    assertThat(learner.json("/v1/jobs/" + id).path("state").asText()).isEqualTo("training");
    long versionAtKill = environment(learner, id, survivor).path("weightsVersion").asLong();

    assertThat(sandbox.run("job", "logs", "trained", "--follow").out()).endsWith("Succeeded\n");
    JsonNode status = sandbox.run("job", "status", id, "--json").json();
    assertThat(status.at("/training/requests").asLong()).isBetween(120_000L, 121_000L);
    assertThat(environment(learner, id, survivor).path("weightsVersion").asLong())
        .isGreaterThan(versionAtKill);
    assertThat(learner.metric("tierwise_learner_updates_total"))
        .isEqualTo(status.at("/training/updates").asDouble());
    assertThat(learner.metric("tierwise_learner_loss")).isPositive();
    sandbox.run("policy", "export", id, "--out", "trained.policy").succeeded();

    // The same seed and no requests: the very weights that training started from.
    sandbox.run("job", "logs", submit("untrained", 0), "--follow").succeeded();
    sandbox.run("policy", "export", "untrained", "--out", "untrained.policy").succeeded();
    JsonNode results =
        sandbox
            .run(
                "evaluate",
                "--trace",
                Sandbox.SAMPLE,
                "--warmup=70%",
                "--policy=trained.policy,untrained.policy",
                "--json")
            .json()
            .path("results");
    double trainedUs = results.at("/0/meanLatencyUs").asDouble();
    assertThat(trainedUs).isPositive().isEqualTo(status.at("/results/13/meanLatencyUs").asDouble());
    assertThat(trainedUs).isLessThan(0.95 * results.at("/1/meanLatencyUs").asDouble());

    learner.run().kill();
    NodeProcess restarted =
        NodeProcess.of(
            sandbox.start(
                "node",
                "--role=learner",
                "--port",
                learner.address().replaceFirst(".*:", ""),
                "--http-port=0"));
    restarted.awaitNodesUp(2);
    for (NodeProcess node : List.of(learner, survivor, restarted)) {
      assertThat(node.run().err()).doesNotContain("Exception", "akka", "SLF4J");
    }
  }

  @Test
  void upServesClientsUntilDown() throws Exception {
    JsonNode up =
        sandbox
            .run("cluster", "up", "--environments=1", "--port=0", "--http-port=0", "--json")
            .succeeded()
            .json();
    assertThat(up.path("members").findValuesAsText("status")).containsExactly("up", "up");
    sandbox.run("cluster", "up").refused(2, "already up");

    ProcessHandle.of(up.at("/processes/1/pid").asLong()).orElseThrow().destroyForcibly();
    Run.eventually()
        .untilAsserted(
            () ->
                assertThat(sandbox.run("cluster", "status").out())
                    .containsPattern("environment +gone.* 20\\d\\d-.*Z")
                    .containsPattern("environment-1 +dead"));
    up = sandbox.run("cluster", "up", "--json").succeeded().json();
    assertThat(up.path("gone")).isEmpty();
    assertThat(up.path("processes")).hasSize(2);

    String id = submit("endless", 1_000_000_000);
    sandbox.run("policy", "export", id, "--out=early.policy").refused(1, "no policy to export");
    sandbox.run("job", "cancel", id).succeeded();
    sandbox.run("job", "status", "other").refused(2, "no job 'other'");
    sandbox.javaOptions("-Xlog:class+load:file=classes.txt");
    assertThat(sandbox.run("job", "list").out()).contains(id, "endless", "cancelled");
    assertThat(Files.readString(sandbox.file("classes.txt")))
        .contains(" io.tierwise.cli.client.ApiClient ")
        .doesNotContain(" akka.", " org.nd4j.");

    assertThat(sandbox.run("cluster", "down").out()).contains("Stopped 2 nodes");
    for (JsonNode pid : up.findValues("pid")) {
      assertThat(ProcessHandle.of(pid.asLong()).flatMap(process -> process.info().arguments()))
          .isEmpty();
    }
  }

  @Test
  void aCancelledJobResumesFromItsCheckpointAndADeletedOneIsGone() throws Exception {
    NodeProcess node =
        NodeProcess.of(
            sandbox.start("node", "--role=learner,environment", "--port=0", "--http-port=0"));
    node.awaitNodesUp(1);
    sandbox.set("TIERWISE_URL", node.url());
    String id = submit("endless", 1_000_000_000);
    Callable<Long> saved = () -> node.json("/v1/jobs/" + id).at("/checkpoint/requests").asLong();
    Run.eventually().until(saved, requests -> requests > 0);
    assertThat(sandbox.run("job", "delete", id).awaitExit().err()).contains("cancel it first");

    node.post("/v1/jobs/" + id + "/cancel");
    long before = saved.call();
    sandbox.run("job", "resume", "endless").succeeded();
    Run.eventually().until(saved, requests -> requests > before);
    assertThat(node.get("/v1/jobs/" + id + "/logs"))
        .contains(String.format(Locale.ROOT, "Going on from the checkpoint at %,d", before));

    node.post("/v1/jobs/" + id + "/cancel");
    sandbox.run("job", "delete", "endless").succeeded();
    sandbox.run("job", "resume", id).refused(2, "no job");
    assertThat(node.get("/v1/jobs")).doesNotContain(id);
  }

  @Test
  void aJobTooLargeForANodeFailsAndLeavesItRunning() throws Exception {
    sandbox
        .run(
            "trace",
            "generate",
            "--requests=4000",
            "--size=4MiB",
            "--footprint=1TiB",
            "--out=large.twt")
        .succeeded();
    sandbox.write("large.yaml", "{trace: large.twt, fast: 90%}");
    sandbox.write(
        "buffer.yaml",
        "{trace: large.twt, fast: 1MiB, policy: foresight, settings: {fetch.bufferSize: 500000}}");
    sandbox
        .run(
            "trace",
            "generate",
            "--requests=300000",
            "--size=4KiB",
            "--footprint=1TiB",
            "--zipf=0",
            "--out=wide.twt")
        .succeeded();
    sandbox.write("schedule.yaml", "{task: schedule, trace: wide.twt}");
    sandbox.javaOptions("-Xmx200m -XX:+ExitOnOutOfMemoryError");
    NodeProcess node =
        NodeProcess.of(
            sandbox.start("node", "--role=learner,environment", "--port=0", "--http-port=0"));
    node.awaitNodesUp(1);
    sandbox.set("TIERWISE_URL", node.url());

    for (String job : List.of("large", "schedule", "buffer")) {
      assertThat(sandbox.run("job", "submit", job + ".yaml", "--wait").err())
          .containsPattern(
              (job.equals("buffer") ? "replay buffer" : "evaluating it")
                  + " needs about .* of Java heap.*-Xmx\\d+m");
    }

    assertThat(node.json("/readyz").path("status").asText()).isEqualTo("ok");
  }

  /** This JVM is set to keep addresses for ever, which the node must overrule in time. */
  @Test
  void aLearnersNameIsLookedUpAgain() throws Exception {
    sandbox.write("hosts", "127.0.0.2 learner.test\n");
    sandbox.write("security", "networkaddress.cache.ttl=-1\n");
    sandbox.javaOptions("-Djdk.net.hosts.file=hosts -Djava.security.properties=security");
    NodeProcess learner =
        NodeProcess.of(sandbox.start("node", "--role=learner", "--port=0", "--http-port=0"));
    Run environment =
        sandbox.start(
            "node",
            "--role=environment",
            "--join",
            learner.address().replace("127.0.0.1", "learner.test"));
    environment.awaitErr("No answer from learner.test");

    sandbox.write("hosts", "127.0.0.1 learner.test\n");

    learner.awaitNodesUp(2);
  }

  @Test
  void downSparesAnotherProcessThatHasANodesPid() throws Exception {
    Process other = new ProcessBuilder("sleep", "300").start();
    try {
      Files.writeString(
          Files.createDirectories(sandbox.home().resolve("cluster")).resolve("cluster.json"),
          """
          {"version": 1, "nodes": [{"name": "learner-1", "pid": %d, "url": "", "data": "d", "log": ""}]}
          """
              .formatted(other.pid()));
      assertThat(sandbox.run("cluster", "down").succeeded().out()).contains("No cluster is up");
      assertThat(other.isAlive()).isTrue();
    } finally {
      other.destroyForcibly();
    }
  }

  private String submit(String name, long requests) throws IOException {
    sandbox.write(
        name + ".yaml",
        "trace: "
            + Sandbox.SAMPLE
            + "\npolicy: harmonia\nrequests: "
            + requests
            + "\nrequestsPerSecond: 8000\n");
    return sandbox.run("job", "submit", name + ".yaml").succeeded().out().strip();
  }

  private static JsonNode environment(NodeProcess learner, String id, NodeProcess node)
      throws Exception {
    for (JsonNode environment : learner.json("/v1/jobs/" + id).at("/training/environments")) {
      if (environment.path("node").asText().equals(node.address())) {
        return environment;
      }
    }
    return new ObjectMapper().missingNode();
  }
}
