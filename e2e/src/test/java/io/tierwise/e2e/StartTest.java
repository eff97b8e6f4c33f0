package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StartTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @ParameterizedTest
  @ValueSource(
      strings = {"--help", "trace stats a.csv", "evaluate --trace a.csv --policy heuristics"})
  void shortCommandsLoadNeitherAkkaNorNd4j(String command) throws IOException {
    sandbox.write("a.csv", "1,h,0,Read,0,409600,0\n2,h,0,Write,8192,4096,0\n");
    sandbox.javaOptions("-Xlog:class+load:file=classes.txt");
    sandbox.run((Object[]) command.split(" ", -1)).succeeded();
    assertThat(Files.readString(sandbox.file("classes.txt")))
        .contains(" io.tierwise.cli.Tierwise ")
        .doesNotContain(" akka.", " org.nd4j.");
  }

  @Test
  void aPolicyThatThrowsIsNamedAndLeavesTheOthersResults() throws IOException {
    sandbox.write("a.csv", "1,h,0,Read,0,409600,0\n2,h,0,Write,8192,4096,0\n");
    sandbox.write(
        "Broken.java",
        """
        import io.tierwise.storage.policy.*;
        public class Broken implements PolicyProvider, Policy {
          public String name() { return "broken"; }
          public String description() { return "Throws"; }
          public Policy create(java.util.Map<String, String> settings, long seed) { return this; }
          public void place(Request request, Placement placement) { throw new IllegalStateException("no idea"); }
        }
        """);
    Path javac = Path.of(System.getProperty("java.home"), "bin", "javac");
    sandbox
        .tool(
            javac,
            "-proc:none",
            "-cp",
            Sandbox.ROOT.resolve("cli/target/tierwise.jar"),
            "Broken.java")
        .succeeded();
    Files.createDirectories(sandbox.file("META-INF/services"));
    sandbox.write("META-INF/services/io.tierwise.storage.policy.PolicyProvider", "Broken");
    sandbox.set("TIERWISE_CLASSPATH", sandbox.file("").toString());

    Run run = sandbox.run("evaluate", "--trace=a.csv", "--policy=lru,broken,cde", "--json");

    assertThat(run.process().exitValue()).isEqualTo(1);
    assertThat(run.err()).containsPattern("tierwise: .*broken.*no idea");
    assertThat(run.json().path("results").findValuesAsText("policy")).containsExactly("lru", "cde");
    assertThat(run.json().path("failures").findValuesAsText("policy")).containsExactly("broken");
  }
}
