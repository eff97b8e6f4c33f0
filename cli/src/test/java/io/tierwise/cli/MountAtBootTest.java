package io.tierwise.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Has systemd's own tools plan a boot with the fstab line of docs/deploy.md. Nothing is started.
 */
class MountAtBootTest {
  private static final Path ROOT = Path.of(System.getProperty("tierwise.root"));
  private static final String STOCK_UNITS = "/lib/systemd/system";
  private static final String GENERATOR = "/lib/systemd/system-generators/systemd-fstab-generator";
  private static final String ANALYZE = "/usr/bin/systemd-analyze";
  private static final String MOUNT = "srv-data.mount";
  private static final String CLIENT = "tierwise-nbd@data.service";
  private static final String DAEMON = "tierwise-volume@data.service";

  @TempDir Path folder;

  @BeforeEach
  void installTheUnits() throws IOException {
    assumeTrue(
        Files.isExecutable(Path.of(GENERATOR)) && Files.isExecutable(Path.of(ANALYZE)),
        "systemd is not installed");
    for (String unit : List.of("tierwise-nbd@.service", "tierwise-volume@.service")) {
      // The check wants every program to exist.
      Files.writeString(
          folder.resolve(unit),
          Files.readString(ROOT.resolve("deploy/systemd").resolve(unit))
              .replace("/opt/tierwise/tierwise", "/bin/true"));
    }
    // As systemd's package does when it is installed.
    Files.createSymbolicLink(
        Files.createDirectory(folder.resolve("multi-user.target.wants"))
            .resolve("remote-fs.target"),
        Path.of(STOCK_UNITS, "remote-fs.target"));
  }

  @Test
  void theDocumentedLineMakesNoOrderingCycle() throws Exception {
    generate(documentedLine());

    // It exits with 0 after a cycle that it can break, or a key that it does not know.
    Result result = verify("info");
    assertThat(result.output()).doesNotContain("ordering cycle", "tierwise-", MOUNT);
    assertThat(result.exitCode()).as(result.output()).isZero();
  }

  @Test
  void withoutNetdevTheSameCheckFindsACycle() throws Exception {
    generate(documentedLine().replace("_netdev,", ""));

    assertThat(verify("info").output()).contains("ordering cycle", "local-fs.target", MOUNT);
  }

  /** Units stop in the reverse of the order in which they start. */
  @Test
  void aBootStartsTheDaemonThenTheClientThenTheMountAndAShutdownStopsThemAll() throws Exception {
    generate(documentedLine());
    String dump = verify("debug").output();

    assertThat(section(dump, "remote-fs.target")).contains("Requires: " + MOUNT);
    assertThat(section(dump, MOUNT))
        .contains("Requires: " + CLIENT, "After: " + CLIENT, "Conflicts: umount.target");
    assertThat(section(dump, CLIENT))
        .contains("Wants: " + DAEMON, "After: " + DAEMON, "Conflicts: shutdown.target")
        // Any of these would unmount the file system whenever the daemon restarts.
        .doesNotContain("Requires: " + DAEMON, "BindsTo: " + DAEMON, "PartOf: " + DAEMON);
    assertThat(section(dump, DAEMON)).contains("Conflicts: shutdown.target");
  }

  private static String documentedLine() throws IOException {
    List<String> lines =
        Files.readAllLines(ROOT.resolve("docs/deploy.md")).stream()
            .filter(line -> line.startsWith("/dev/nbd"))
            .toList();
    assertThat(lines).hasSize(1);
    return lines.get(0);
  }

  private void generate(String line) throws IOException, InterruptedException {
    Path fstab = Files.writeString(folder.resolve("fstab"), line + "\n");
    String out = folder.toString();
    Result result =
        run(
            Map.of("SYSTEMD_FSTAB", fstab.toString(), "SYSTEMD_PROC_CMDLINE", ""),
            GENERATOR,
            out,
            out,
            out);
    assertThat(result.exitCode()).as(result.output()).isZero();
    assertThat(folder.resolve(MOUNT)).exists();
  }

  /** At the level debug, it also prints what it made of each unit. */
  private Result verify(String logLevel) throws IOException, InterruptedException {
    return run(
        Map.of("SYSTEMD_UNIT_PATH", folder + ":" + STOCK_UNITS, "SYSTEMD_LOG_LEVEL", logLevel),
        ANALYZE,
        "verify",
        "--man=no",
        "multi-user.target",
        "remote-fs.target",
        MOUNT,
        CLIENT,
        DAEMON);
  }

  private static String section(String dump, String unit) {
    String heading = "-> Unit " + unit + ":";
    assertThat(dump).contains(heading);
    return dump.substring(dump.indexOf(heading) + heading.length()).split("-> Unit ", 2)[0];
  }

  private record Result(int exitCode, String output) {}

  private static Result run(Map<String, String> environment, String... command)
      throws IOException, InterruptedException {
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().putAll(environment);
    builder.environment().put("SYSTEMD_LOG_TARGET", "console");
    Process process = builder.start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    return new Result(process.waitFor(), output);
  }
}
