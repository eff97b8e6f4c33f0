package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Follows the guide to the example task, with the example built as a project of its own. */
@Tag("slow")
class CustomTaskTest {
  private static final Path EXAMPLE = Sandbox.ROOT.resolve("examples/custom-task");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private String build() throws IOException {
    // What the build installs goes to a repository of the test's own.
    sandbox.set(
        "MAVEN_OPTS",
        "-Dmaven.repo.local=%s -Dmaven.repo.local.tail=%s"
            .formatted(sandbox.file("repository"), System.getProperty("tierwise.repository")));
    String steps =
        Files.readString(EXAMPLE.resolve("README.md"))
            .lines()
            .filter(line -> line.startsWith("./mvnw"))
            .collect(Collectors.joining("\n"));
    sandbox
        .tool(
            "bash",
            "-eo",
            "pipefail",
            "-c",
            "mkdir copy; tar -C \"$0\" --exclude target --exclude .git -c . | tar -C copy -x; cd"
                + " copy\n"
                + steps,
            Sandbox.ROOT)
        .succeeded();
    return sandbox.file("copy/examples/custom-task/target/flash-cleaning-1.0.jar").toString();
  }

  private Run node(String jar, Object... flags) throws IOException {
    sandbox.set("TIERWISE_CLASSPATH", jar);
    return sandbox.start(
        Stream.concat(Stream.of("node", "--port=0", "--http-port=0"), Stream.of(flags)).toArray());
  }

  private String submit(String name, String keys) throws IOException {
    sandbox.write(name + ".yaml", "{task: flash-cleaning, " + keys + "}");
    return sandbox.run("job", "submit", name + ".yaml").succeeded().out().strip();
  }

  private static JsonNode await(NodeProcess learner, String id, Predicate<JsonNode> wanted) {
    return Run.eventually()
        .until(
            () -> learner.json("/v1/jobs/" + id),
            job -> wanted.test(job) || job.path("state").asText().equals("failed"));
  }

  private static JsonNode succeeded(NodeProcess learner, String id) {
    JsonNode job = await(learner, id, status -> status.path("state").asText().equals("succeeded"));
    assertThat(job.path("error").isNull()).as(job.toString()).isTrue();
    return job;
  }

  private static void assertBeatsItsRule(JsonNode job) {
    assertThat(job.get("returns").findValuesAsText("policy"))
        .containsExactly("random", "watermarks", job.get("policy").asText() + " (trained)");
    assertThat(job.at("/returns/2/meanReturn").asDouble())
        .as(job.toString())
        .isGreaterThan(job.at("/returns/1/meanReturn").asDouble());
  }

  @Test
  void itLearnsToBeatItsRuleOnNodesThatHaveItsJar() throws Exception {
    String jar = build();
    String store = "--store=" + sandbox.file("jobs.db");
    NodeProcess bare = NodeProcess.of(node("", "--role=learner", store));
    Run owner = node(jar, "--role=learner", store, "--join", bare.address());
    Run lacking = node("", "--role=environment", "--join", bare.address());
    bare.awaitNodesUp(3);
    sandbox.set("TIERWISE_CLASSPATH", jar);
    sandbox.write("job.yaml", "task: flash-cleaning");
    sandbox
        .run("job", "submit", "job.yaml", "--url", bare.url())
        .refused(2, "unknown task", "TIERWISE_CLASSPATH");

    NodeProcess learner = NodeProcess.of(owner);
    sandbox.set("TIERWISE_URL", learner.url());
    String ppo = submit("ppo", "policy: ppo");
    await(bare, ppo, job -> job.path("waiting").asText().contains("has the task"));
    assertThat(sandbox.run("job", "status", ppo).succeeded().out())
        .contains(
            "for an environment node that has the task flash-cleaning",
            NodeProcess.of(lacking).address() + ": it has no jar with the task");

    node(jar, "--role=environment", "--join", bare.address());
    node(jar, "--role=environment", "--join", bare.address());
    await(learner, ppo, job -> job.hasNonNull("checkpoint"));
    learner.post("/v1/jobs/" + ppo + "/cancel");
    sandbox.run("job", "resume", ppo).succeeded();
    JsonNode trained = succeeded(bare, ppo);
    assertBeatsItsRule(trained);
    assertThat(learner.get("/v1/jobs/" + ppo + "/logs")).contains("Going on from the checkpoint");
    assertThat(trained.at("/training/environments").findValuesAsText("node"))
        .isNotEmpty()
        .doesNotContain(NodeProcess.of(lacking).address());
    assertThat(trained.get("passedOver").findValuesAsText("node"))
        .containsExactly(NodeProcess.of(lacking).address());

    // Training is asynchronous and its last weights vary, so each of these has two tries.
    JsonNode tried =
        succeeded(
            bare, submit("c51", "policy: c51, sweep: {grid: {learningRate: [0.0007, 0.002]}}"));
    assertBeatsItsRule(tried);
    String c51 = tried.at("/trials/0/id").asText();
    JsonNode swept =
        succeeded(
            bare,
            submit(
                "a3c",
                "policy: a3c, settings: {steps: 300000}, sweep: {grid: {learningRate: [0.002,"
                    + " 0.003]}}"));
    assertBeatsItsRule(swept);
    assertThat(swept.at("/trials/0/score").asDouble())
        .isGreaterThanOrEqualTo(swept.at("/trials/1/score").asDouble());

    sandbox.run("policy", "export", ppo, "--out=ppo.policy").succeeded();
    JsonNode again =
        sandbox
            .run(
                "evaluate",
                "--task=flash-cleaning",
                "--policy=heuristics,ppo.policy",
                "--json",
                "--report=r.html")
            .succeeded()
            .json();
    assertThat(again.at("/results/1/meanReturn")).isEqualTo(trained.at("/returns/2/meanReturn"));
    JsonNode curve = learner.json("/v1/jobs/" + c51 + "/history").at("/probe/scores");
    assertThat(learner.json("/v1/jobs/" + c51).at("/checkpoint/bestRequests"))
        .isEqualTo(
            curve
                .valueStream()
                .max(Comparator.comparingDouble(point -> point.get("score").asDouble()))
                .orElseThrow()
                .get("requests"));

    // What remains needs no jar.
    sandbox.set("TIERWISE_CLASSPATH", "");
    sandbox.set("TIERWISE_URL", bare.url());
    sandbox.run("policy", "export", c51, "--format=onnx", "--out=c51.onnx").succeeded();
    assertThat(Files.readString(sandbox.file("c51.onnx"), StandardCharsets.ISO_8859_1))
        .contains("actor_action", "flash-cleaning", "write load");
    assertThat(bare.get("/v1/jobs/" + c51 + "/tensorboard"))
        .contains("simulated_return/checkpoint", "simulated_return/watermarks");
    try (Browser browser = new Browser(sandbox.file("profile"))) {
      browser.driver.get(bare.url() + "/#" + ppo);
      browser.awaitText(
          "#job-tables", "(?s)Test episodes of flash-cleaning.*ppo \\(trained\\).*watermarks");
      browser.awaitText("#charts", "(?s)Higher is better.*watermarks");
      browser.awaitText("#job-head", "Passed over");
      browser.screenshot("custom-task");
      assertThat(browser.complaints()).isEmpty();
    }

    // With the only learner that has the task gone, a job waits.
    sandbox.set("TIERWISE_CLASSPATH", jar);
    sandbox.set("TIERWISE_URL", learner.url());
    String orphan = submit("orphan", "settings: {steps: 1e9}");
    owner.signal("TERM");
    assertThat(
            await(bare, orphan, job -> job.path("waiting").asText().contains("a learner"))
                .path("waiting")
                .asText())
        .isEqualTo("a learner with the task flash-cleaning on its TIERWISE_CLASSPATH");
  }
}
