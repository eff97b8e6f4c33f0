package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Locale;
import java.util.stream.Stream;

/** Follows the steps of docs/upgrade.md, with a job half done and a volume serving. */
final class Upgrade {
  private static final long REQUESTS = 30_000;

  private final Sandbox sandbox;
  private final Path oldCommand;

  /** {@code release} is a built checkout. */
  Upgrade(Sandbox sandbox, Path release) throws IOException {
    this.sandbox = sandbox;
    // Without its sources, the launcher runs what is there.
    Path installed = release.resolve("cli/target");
    oldCommand =
        Files.copy(
            release.resolve("tierwise"),
            installed.resolve("tierwise"),
            StandardCopyOption.COPY_ATTRIBUTES);
  }

  void run() throws Exception {
    NodeProcess learner =
        NodeProcess.of(
            old("node", "--role=learner", "--port=0", "--http-port=0", "--data=learner"));
    String join = "--join=" + learner.address();
    old("volume", "create", "vol", "--tier=fast.img:1MiB", "--tier=slow.img:4MiB").succeeded();
    NodeProcess host =
        NodeProcess.of(old("node", "--role=environment", "--volume=vol", "--data=host", join));
    learner.awaitNodesUp(2);
    sandbox.write(
        "job.yaml",
        "{trace: %s, requests: %d, checkpointEvery: 1000, requestsPerSecond: 3000}"
            .formatted(Sandbox.ROOT.resolve("examples/traces/short/vacuum.csv.gz"), REQUESTS));
    sandbox.write("live.yaml", "{volumes: [vol], requests: 1000000000, checkpointEvery: 500}");
    String live =
        old("job", "submit", "live.yaml", "--url=" + learner.url()).succeeded().out().strip();
    fio();
    String id =
        old("job", "submit", "job.yaml", "--url=" + learner.url()).succeeded().out().strip();
    Run.eventually()
        .until(
            () ->
                learner.json("/v1/jobs/" + id).at("/checkpoint/requests").asLong() >= REQUESTS / 3);

    stop(learner);
    NodeProcess upgraded =
        NodeProcess.of(
            sandbox.start(
                "node",
                "--role=learner",
                "--port",
                learner.address().replaceFirst(".*:", ""),
                "--http-port=0",
                "--data=learner"));
    upgraded.run().awaitErr("it runs an earlier release of Tierwise");
    assertThat(upgraded.json("/v1/cluster").path("members")).hasSize(1);
    long saved = upgraded.json("/v1/jobs/" + id).at("/checkpoint/requests").asLong();
    assertThat(saved).isBetween(REQUESTS / 3, REQUESTS - 1);
    fio("--verify_only");
    stop(host);
    NodeProcess.of(
        sandbox.start("node", "--role=environment", "--volume=vol", "--data=host", join));
    fio("--verify_only");

    assertThat(old("job", "logs", id, "--follow", "--url=" + upgraded.url()).succeeded().out())
        .contains(String.format(Locale.ROOT, "Going on from the checkpoint at %,d", saved))
        .endsWith("Succeeded\n");
    JsonNode before = upgraded.json("/v1/jobs/" + live);
    fio();
    Run.eventually()
        .until(
            () ->
                upgraded.json("/v1/jobs/" + live).at("/training/requests").asLong()
                    > before.at("/training/requests").asLong());
  }

  private Run old(Object... arguments) throws IOException {
    return sandbox.tool(Stream.concat(Stream.of(oldCommand), Stream.of(arguments)).toArray());
  }

  private static void stop(NodeProcess node) throws IOException {
    node.run().signal("TERM");
    node.run().awaitExit();
  }

  private void fio(String... more) throws IOException {
    String[] words =
        "fio --name=v --ioengine=nbd --uri=nbd+unix:///?socket=vol/nbd.sock --rw=randwrite --size=4m --verify=crc32c"
            .split(" ", -1);
    sandbox.tool(Stream.concat(Stream.of(words), Stream.of(more)).toArray()).succeeded();
  }
}
