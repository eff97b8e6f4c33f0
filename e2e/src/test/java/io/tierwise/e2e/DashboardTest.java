package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.assertj.core.data.Percentage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.openqa.selenium.By;

class DashboardTest {
  private static final String HTML = "<img src=x onerror=alert(1)><b>&amp;\"</td><script>";

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void showsAJobAsItTrainsAndUsersWordsAsText() throws Exception {
    sandbox.run("certs", "create", "certs", "--host=127.0.0.1").succeeded();
    Run starting =
        sandbox.start(
            "node",
            "--role=learner,environment",
            "--port=0",
            "--http-port=0",
            "--certs=certs/hosts/127.0.0.1");
    String token = Files.readString(sandbox.file("certs/read-only/token"));
    StringBuilder trace = new StringBuilder();
    for (int i = 0; i < 2000; i++) {
      trace.append(
          "%d,h,0,%s,%d,4096,0\n"
              .formatted(
                  i * 1000, i % 3 == 0 ? "Write" : "Read", i * i % (i % 4 == 0 ? 499 : 23) * 4096));
    }
    sandbox.write("<i>.csv", trace.toString());
    sandbox.write(
        "job.yaml",
        "{name: '"
            + HTML
            + "', trace: <i>.csv, requests: 8000, requestsPerSecond: 1000, checkpointEvery: 1000}");
    sandbox.write(
        "sweep.yaml",
        "{trace: <i>.csv, requests: 0, sweep: {grid: {start: [nothing, pretrained]}}}");

    try (Browser browser = new Browser(sandbox.file("profile"))) {
      NodeProcess node = NodeProcess.of(starting);
      sandbox.set("TIERWISE_URL", node.url());
      sandbox.set("TIERWISE_CREDENTIALS", "certs/admin");
      browser.driver.get(node.url());
      browser.awaitText("#login", "needs a token");
      browser.type("#token", "wrong\n");
      browser.awaitText("#login-problem", "not one of");
      browser.screenshot("token");
      browser.type("#token", token);
      browser.awaitText("#nodes", Pattern.quote(node.address()) + "\\s+learner, environment\\s+up");

      String id = sandbox.run("job", "submit", "job.yaml").succeeded().out().strip();
      Run events = sandbox.start("job", "tensorboard", id, "--out=runs", "--follow");
      browser.awaitText("#job h2", "training$");
      browser.awaitText("#job dl", "Training ends about");
      browser.awaitText("#job h2", "succeeded$");
      browser.awaitText("#job-log", "(?s)Succeeded.*Attempt 1");
      browser.awaitText("#job-settings", "requestsPerSecond\\s+1000");
      browser.awaitText("#nodes", "\\d+%\\s+\\d+ MiB of [\\d.]+ [MG]iB\\s+[\\d.]+ [MG]iB of");
      assertThat(browser.texts("#jobs a")).containsExactly(HTML);
      assertThat(browser.texts("#charts canvas")).hasSize(4);
      browser.awaitText("#job-tables h3", "<i> on performance");
      assertLegendEndsAsTheHistoryDoes(
          browser, call(browser, token, "GET", "jobs/" + id + "/history", null));
      assertThat(
              Files.readString(
                  sandbox.file(events.succeeded().out().strip()), StandardCharsets.ISO_8859_1))
          .containsOnlyOnce("brain.Event:2")
          .contains("loss/", "simulated_latency_us/lru");

      Run sweep = sandbox.start("job", "submit", "sweep.yaml");
      sandbox.run("policy", "promote", id, "--name=prod", "--force").succeeded();
      String report =
          new ObjectMapper()
              .writeValueAsString(
                  Map.of(
                      "name",
                      "prod",
                      "version",
                      1,
                      "host",
                      HTML,
                      "volume",
                      "/var/lib/volumes/data",
                      "error",
                      HTML,
                      "guard",
                      Map.of("decider", HTML, "bestRule", "lru", "gain", 0.25)));
      call(browser, token, "PUT", "daemons/one", report);
      browser.driver.get(node.url() + "/#" + sweep.succeeded().out().strip());
      browser.awaitText("#job-tables", "(?s)\n1\\s+\\w+\\s+succeeded.*\n2\\s+\\w+\\s+succeeded");
      browser.awaitText("#daemons", Pattern.quote(HTML) + "\\s+data\\s+prod\\s+1\\s+current");
      browser.awaitText("#daemons", "current\\s+" + Pattern.quote(HTML) + "\\s+25% below lru");
      browser.awaitText("#policies", "(?s)prod\\s+1 current.*" + id + "\\s+1");
      browser.awaitText("#changes", "prod\\s+(forced )?promotion\\s+\\S\\s+1");
      for (int latencyUs : new int[] {90, 7000}) {
        String measured =
            "{\"name\": \"prod\", \"host\": \"db-%1$d\", \"measured\": {\"meanLatencyUs\": %1$d}}";
        call(browser, token, "PUT", "daemons/db-" + latencyUs, measured.formatted(latencyUs));
      }
      browser.driver.findElement(By.cssSelector("#daemons button[value='-latency']")).click();
      browser.awaitText("#daemons", "(?s)db-7000.*7,000.*db-90.*data");
      browser.driver.findElement(By.id("daemon-search")).sendKeys("db-9");
      browser.awaitText("#daemons tbody", "^db-90[^\n]*$");
      browser.screenshot("sweep");
      sandbox.run("job", "extend", id, "--requests=2000", "--wait").succeeded();
      browser.driver.get(node.url() + "/#" + id);
      browser.awaitText("#charts", "went on from a checkpoint, 1 time");
      browser.driver.findElement(By.cssSelector("#jobs input[value='" + id + "']")).click();
      browser.awaitText("#compared .legend", Pattern.quote(HTML) + " \\d");
      browser.screenshot("job");

      assertThat(
              browser.driver.executeScript(
                  "return document.querySelectorAll('main img, main script, td b, td i, h3"
                      + " i').length"))
          .isEqualTo(0L);
      // Only the calls with no token and the wrong one.
      assertThat(browser.complaints())
          .isNotEmpty()
          .allMatch(line -> line.contains("status of 401"));
      assertThatThrownBy(() -> browser.driver.executeScript("document.body.innerHTML = '<b>'"))
          .hasMessageContaining("TrustedHTML");

      node.run().kill();
      browser.awaitText("#problem", "the node does not answer");
    }
  }

  private static void assertLegendEndsAsTheHistoryDoes(Browser browser, String history)
      throws IOException {
    JsonNode probe = new ObjectMapper().readTree(history).get("probe");
    Map<String, Double> expected = new HashMap<>();
    probe
        .get("baselines")
        .properties()
        .forEach(each -> expected.put(each.getKey(), each.getValue().asDouble()));
    expected.put(
        "foresight",
        probe.get("scores").get(probe.get("scores").size() - 1).get("score").asDouble());
    Map<String, Double> shown = new HashMap<>();
    for (String entry : browser.texts("#charts figure:first-child .legend span")) {
      String[] words = entry.replace(",", "").split(" ", 2);
      shown.put(words[0], Double.parseDouble(words[1]));
    }
    assertThat(shown).containsKey("lru").containsOnlyKeys(expected.keySet());
    expected.forEach(
        (name, score) ->
            assertThat(shown.get(name)).as(name).isCloseTo(score, Percentage.withPercentage(0.1)));
  }

  /** From the page, which already takes the node's certificate. */
  private static String call(
      Browser browser, String token, String method, String route, String body) {
    return String.valueOf(
        browser.driver.executeAsyncScript(
            """
            const [token, method, route, body, done] = arguments;
            fetch(`v1/${route}`, {method, body, headers: {Authorization: `Bearer ${token}`}})
              .then((answer) => answer.text()).then(done);
            """,
            token.strip(),
            method,
            route,
            body));
  }
}
