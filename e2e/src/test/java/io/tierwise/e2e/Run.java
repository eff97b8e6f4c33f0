package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.awaitility.core.ConditionFactory;

/** One process and what it has printed. */
record Run(Process process, Path outFile, Path errFile) {
  /** Waits generously, since a loaded machine is no fault. */
  static ConditionFactory eventually() {
    return await().atMost(Duration.ofMinutes(4)).pollInterval(Duration.ofMillis(100));
  }

  String out() throws IOException {
    return Files.readString(outFile);
  }

  String err() throws IOException {
    return Files.readString(errFile);
  }

  JsonNode json() throws IOException {
    return new ObjectMapper().readTree(out());
  }

  Run awaitExit() {
    eventually().until(() -> !process.isAlive());
    return this;
  }

  /** Waits for a pattern on standard error, and returns its match. */
  Matcher awaitErr(String regex) throws IOException {
    Pattern pattern = Pattern.compile(regex);
    eventually().until(() -> !process.isAlive() || pattern.matcher(err()).find());
    Matcher match = pattern.matcher(err());
    assertThat(match.find()).as("%s in %s", regex, err()).isTrue();
    return match;
  }

  Run succeeded() throws IOException {
    assertThat(awaitExit().process.exitValue()).as(err()).isZero();
    return this;
  }

  /** Checks for this exit code and one line of explanation. */
  void refused(int exitCode, String... phrases) throws IOException {
    assertThat(awaitExit().process.exitValue()).as(err()).isEqualTo(exitCode);
    assertThat(err()).hasLineCount(1).startsWith("tierwise: ").contains(phrases);
  }

  void signal(String name) throws IOException {
    new ProcessBuilder("sh", "-c", "kill -s " + name + " " + process.pid()).start().onExit().join();
  }

  /** As kill -9. */
  void kill() {
    process.destroyForcibly().onExit().join();
  }
}
