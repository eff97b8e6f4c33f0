package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A served volume in the sandbox's folder "volume". */
record Daemon(Sandbox sandbox, Run run, String uri) {
  /** The fast tier is far smaller than any test's data, so that pages have to move. */
  static void createVolume(Sandbox sandbox, String slowTier) throws IOException {
    sandbox
        .run("volume", "create", "volume", "--tier=fast.img:1MiB", "--tier=" + slowTier + ":64MiB")
        .succeeded();
  }

  static Daemon serve(Sandbox sandbox, String options) throws IOException {
    Run run = sandbox.start((Object[]) ("serve volume " + options).split(" "));
    Run.eventually().until(() -> !run.process().isAlive() || run.out().endsWith("\n"));
    Matcher uri = Pattern.compile("nbds?(\\+unix)?://\\S+").matcher(run.out());
    assertThat(uri.find()).as(run.err()).isTrue();
    return new Daemon(sandbox, run, uri.group());
  }

  JsonNode status() throws IOException {
    return sandbox.run("volume", "status", "volume", "--json").succeeded().json();
  }

  /** Checks that pages went both up and down since the daemon started. */
  void movedPages() throws IOException {
    JsonNode status = status();
    assertThat(status.path("promotions").asLong()).as("promotions").isPositive();
    assertThat(status.path("evictions").asLong()).as("evictions").isPositive();
  }

  /** Starts random writes that fio reads back and verifies as it goes. */
  Run fio(String options) throws IOException {
    String job =
        "fio --thread --name=load --ioengine=nbd --rw=randwrite --iodepth=16 --verify=crc32c"
            + " --verify_fatal=1 --verify_backlog=512";
    return sandbox.tool((Object[]) (job + " --uri=" + uri + " " + options).split(" "));
  }

  /** Runs qemu-io, whose reads with -P fail on any other byte. */
  Run qemuIo(String... commands) throws IOException {
    List<String> arguments = new ArrayList<>(List.of("qemu-io", "-f", "raw", uri));
    for (String command : commands) {
      arguments.addAll(List.of("-c", command));
    }
    return sandbox.tool(arguments.toArray()).awaitExit();
  }

  void kill() throws IOException {
    run.signal("KILL");
    run.awaitExit();
  }

  /** Stops the daemon in order and checks the volume. */
  void stop() throws IOException {
    run.signal("TERM");
    run.succeeded();
    sandbox.run("volume", "check", "volume").succeeded();
  }

  static byte[] noise(int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(length).nextBytes(bytes);
    return bytes;
  }
}
