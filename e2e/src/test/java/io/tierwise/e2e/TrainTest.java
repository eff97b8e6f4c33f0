package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TrainTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void printedCommandRepeatsTheFiguresOfTheWrittenPolicy() throws Exception {
    Run train =
        sandbox
            .run(
                "train",
                "--requests=10000",
                "--fast=20%",
                "--clean-copies=off",
                "--seed=3",
                "--set=keep.batchSize=12",
                "--json")
            .succeeded();
    JsonNode results = train.json().path("results");
    assertThat(results.findValuesAsText("policy"))
        .containsExactly(
            "fast-only",
            "slow-only",
            "lru",
            "arc",
            "s3fifo",
            "cde",
            "idle-lru",
            "idle-s3fifo",
            "readahead-lru",
            "readahead-s3fifo",
            "auto",
            "sibyl",
            "foresight (as served)",
            "foresight (trained)");
    assertThat(train.err()).doesNotContain("Exception", "akka", "SLF4J");
    assertThat(train.json().at("/verdict/latencyRatio").asDouble())
        .isCloseTo(
            results.at("/12/meanLatencyUs").asDouble() / results.at("/10/meanLatencyUs").asDouble(),
            within(1e-9));
    assertThat(train.json().at("/coverage/traceShares/0").asDouble()).isBetween(0.01, 0.2);
    assertThat(sandbox.temporary()).isEmptyDirectory();
    String arguments = train.awaitErr("tierwise (evaluate .*)").group(1) + " --json";
    JsonNode again =
        sandbox.run((Object[]) arguments.split(" ")).succeeded().json().at("/results/1");
    JsonNode trained = results.get(13);
    List<String> keys = trained.properties().stream().map(Map.Entry::getKey).toList();
    assertThat(((ObjectNode) again).retain(keys).put("policy", "foresight (trained)"))
        .isEqualTo(trained);
    JsonNode policy = sandbox.run("policy", "inspect", "foresight.policy", "--json").json();
    assertThat(policy.at("/settings/keep.batchSize").asInt()).isEqualTo(12);
    assertThat(policy.at("/settings/start").asText()).isEqualTo("pretrained");
    assertThat(policy.at("/provenance/seed").asInt()).isEqualTo(3);
    assertThat(policy.at("/provenance/evaluation")).hasSize(14);
  }

  @Test
  void ctrlCLeavesNothingBehindAndKeepsTheOldPolicy() throws Exception {
    sandbox.run("policy", "export", "pretrained", "--out=foresight.policy").succeeded();
    String earlier = Files.readString(sandbox.file("foresight.policy"));
    Run train = sandbox.start("train", "--requests=1000000000");
    train.awaitErr("requests, \\d+ updates");
    assertThat(sandbox.temporary()).isNotEmptyDirectory();
    List<ProcessHandle> children = train.process().descendants().toList();

    // A shell's background jobs inherit an ignored SIGINT. The JVM treats SIGTERM the same way.
    boolean ignored = interruptIsIgnored();
    train.signal(ignored ? "TERM" : "INT");

    assertThat(train.awaitExit().process().exitValue()).isEqualTo(ignored ? 143 : 130);
    assertThat(train.err()).doesNotContain("Exception");
    assertThat(children).noneMatch(ProcessHandle::isAlive);
    assertThat(sandbox.temporary()).isEmptyDirectory();
    assertThat(sandbox.file("").toFile().list()).containsExactly("foresight.policy");
    assertThat(sandbox.file("foresight.policy")).hasContent(earlier);
  }

  private static boolean interruptIsIgnored() throws Exception {
    return new ProcessBuilder("sh", "-c", "kill -s INT $$").start().waitFor() == 0;
  }
}
