package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** From a clone of the last commit to running archives, in folders with a space in their names. */
@Tag("slow")
class InstallTest {
  private static final Pattern SHELL_BLOCK = Pattern.compile("(?s)```sh\n(.*?)```");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void aCloneFollowsItsReadmesAndItsArchivesRunWithoutIt() throws Exception {
    sandbox.tool("git", "clone", "-q", Sandbox.ROOT.toUri(), "a clone").succeeded();
    Path clone = sandbox.file("a clone");
    // TrainTest has a whole sample. Here the commands count, and not their figures.
    for (String name : List.of("mariadb_oltp_pareto.csv.gz", "rocksdb_mixgraph.csv.gz")) {
      Path sample = clone.resolve("examples/traces").resolve(name);
      Sandbox.copyStart(sample, 10_000, sample);
    }
    // What the example installs goes to a repository of the test's own.
    sandbox.set(
        "MAVEN_OPTS",
        "-Dmaven.repo.local=%s -Dmaven.repo.local.tail=%s"
            .formatted(sandbox.file("repository"), System.getProperty("tierwise.repository")));

    // The tests, which the README also runs, have just passed. Its daemon is run below.
    String readme = commands(clone.resolve("README.md")).replaceAll("(?m)^\\./mvnw verify.*$", "");
    String serve = readme.replaceFirst("(?s).*\n(\\./tierwise serve [^\n]*).*", "$1");
    StringBuilder printed = new StringBuilder();
    for (String line : readme.replace(serve, "").lines().toList()) {
      printed.append(shell("a clone", line).succeeded().out());
    }
    assertThat(printed).contains("foresight (trained)", "Stopped 3 nodes");
    assertThat(clone.resolve("report.html")).isNotEmptyFile();
    serves("a clone", serve);

    String example = commands(clone.resolve("examples/custom-policy/README.md")).strip();
    JsonNode results = shell("a clone", example + " --json").succeeded().json().path("results");
    assertThat(results.findValuesAsText("policy")).startsWith("lru", "second-touch");
    assertThat(results.at("/1/meanLatencyUs")).isEqualTo(results.at("/0/meanLatencyUs"));
    assertThat(results.at("/2/evictions").asLong()).isLessThan(results.at("/0/evictions").asLong());

    shell(
            "a clone",
            """
            deploy/release ../archives
            cd ..
            rm -rf 'a clone'
            mkdir 'else where'
            (cd archives && sha256sum --check SHA256SUMS)
            for archive in archives/*.tar.gz; do tar -C 'else where' -xf "$archive"; done
            """)
        .succeeded();
    assertThat(Files.size(sandbox.file("archives/tierwise-edge-0.1.0.tar.gz")))
        .isLessThan(35_000_000);

    shell("else where", "tierwise-0.1.0/tierwise train --requests 2000 --out made.policy")
        .succeeded();
    String edge = "tierwise-edge-0.1.0/tierwise ";
    shell("else where", edge + "volume create vol --tier fast.img:1MiB --tier slow.img:8MiB")
        .succeeded();
    serves("else where", edge + "serve vol --socket nbd.sock --policy made.policy");
    shell("else where", edge + "train").refused(2, "needs the full archive");
    String completes =
        """
        source <(%scompletion)
        COMP_WORDS=(tierwise volume cre) COMP_CWORD=2 COMP_LINE='tierwise volume cre'
        _complete_tierwise || true
        echo "${COMPREPLY[@]}"
        """;
    assertThat(shell("else where", completes.formatted(edge)).succeeded().out())
        .isEqualTo("create\n");
  }

  private void serves(String folder, String command) throws IOException {
    Run daemon = shell(folder, "exec " + command);
    daemon.awaitErr("Serving ");
    shell(
            folder,
            "qemu-io -f raw -c 'write -P 7 0 64k' -c 'read -P 7 0 64k'"
                + " 'nbd+unix:///?socket=nbd.sock'")
        .succeeded();
    daemon.signal("TERM");
    daemon.succeeded();
  }

  private static String commands(Path page) throws IOException {
    return SHELL_BLOCK
        .matcher(Files.readString(page))
        .results()
        .map(block -> block.group(1))
        .collect(Collectors.joining());
  }

  private Run shell(String folder, String script) throws IOException {
    return sandbox.tool("bash", "-ec", "cd \"$0\"\n" + script, folder);
  }
}
