package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs each tutorial's shell blocks as they stand, and stops at the first that fails. */
class TutorialsTest {
  private static final Pattern BLOCK = Pattern.compile("```sh\n(.*?)```", Pattern.DOTALL);

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private String follow(String tutorial) throws IOException {
    String page = Files.readString(Sandbox.ROOT.resolve("docs/tutorials/" + tutorial + ".md"));
    sandbox.write(
        "tierwise", "#!/bin/sh\nexec '" + Sandbox.ROOT.resolve("tierwise") + "' \"$@\"\n");
    assertThat(sandbox.file("tierwise").toFile().setExecutable(true)).isTrue();
    Files.createDirectories(sandbox.file("examples/traces"));
    Sandbox.copyStart(
        Sandbox.SAMPLE, 4000, sandbox.file("examples/traces/" + Sandbox.SAMPLE.getFileName()));
    String script =
        BLOCK.matcher(page).results().map(block -> block.group(1)).collect(Collectors.joining());
    return sandbox
        .tool("bash", "-ec", "trap 'kill $(jobs -p) 2>/dev/null || :' EXIT\n" + script)
        .succeeded()
        .out();
  }

  @Test
  void choosingAPolicyAndASize() throws IOException {
    assertThat(follow("choose")).contains("mean us", "p99 us");
    assertThat(sandbox.file("policies.html")).content().contains("readahead-s3fifo");
    assertThat(Files.readAllLines(sandbox.file("sizes.csv"))).hasSize(4);
  }

  @Test
  void mountingAVolumeAndTakingItApart() throws IOException {
    assumeTrue(
        System.getProperty("user.name").equals("root")
            && Files.exists(Path.of("/dev/fuse"))
            && Files.exists(Path.of("/dev/loop-control")),
        "needs root, FUSE and loop devices");
    try {
      assertThat(follow("mount")).contains("at risk");
    } finally {
      sandbox.tool("umount", "--lazy", "files", "fuse").awaitExit();
    }
  }

  @Test
  void trainingAndPromoting() throws IOException {
    assertThat(follow("train")).contains("(trained)", "Promoted as prod version 1");
  }
}
