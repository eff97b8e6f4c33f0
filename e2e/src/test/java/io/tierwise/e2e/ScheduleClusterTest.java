package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ScheduleClusterTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void gradientsOfTwoLearnersFromTwoEnvironmentsImproveTheScheduler() throws Exception {
    NodeProcess learner =
        NodeProcess.of(sandbox.start("node", "--role=learner", "--port=0", "--http-port=0"));
    Run other = sandbox.start("node", "--role=learner", "--join", learner.address());
    sandbox.start("node", "--role=environment", "--join", learner.address());
    sandbox.start("node", "--role=environment", "--join", learner.address());
    learner.awaitNodesUp(4);
    sandbox.set("TIERWISE_URL", learner.url());

    // The same seed and one report. It also has both learners load ND4J before the second job.
    // Forecasts would overrule the bad moves of an untrained network, and so hide what it learns.
    double untrained =
        train("untrained", "forecast: off, steps: 1")
            .at("/schedules/4/totalLatencySeconds")
            .asDouble();
    JsonNode status = train("trained", "forecast: off, steps: 150000");

    JsonNode learners = status.at("/training/learners");
    assertThat(learners.findValuesAsText("node"))
        .containsExactlyInAnyOrder(learner.address(), NodeProcess.of(other).address());
    assertThat(learners.findValues("appliedGradients")).allMatch(count -> count.asLong() > 0);
    assertThat(learners.findValues("appliedGradients").stream().mapToLong(JsonNode::asLong).sum())
        .isEqualTo(status.at("/training/updates").asLong());
    for (JsonNode node : learners) {
      assertThat(node.path("meanLag").asDouble()).isBetween(1.0, 256.0);
      assertThat(learner.get("/metrics") + NodeProcess.of(other).get("/metrics"))
          .contains(
              "tierwise_learner_applied_gradients_total{job_id=%s,node=%s,} %s"
                  .formatted(
                      status.path("id"),
                      node.path("node"),
                      node.path("appliedGradients").asDouble()));
    }
    assertThat(status.at("/training/environments").findValues("requests"))
        .hasSize(2)
        .allMatch(count -> count.asLong() > 0);
    double trained = status.at("/schedules/4/totalLatencySeconds").asDouble();
    assertThat(trained)
        .isPositive()
        .isLessThan(0.8 * untrained)
        .isLessThan(status.at("/schedules/1/totalLatencySeconds").asDouble());

    assertThat(exported("trained")).isCloseTo(trained, within(1e-3));

    JsonNode usual = train("usual", "steps: 5000").path("schedules");
    assertThat(usual.at("/4/policy").asText()).isEqualTo("forecast-only");
    double forecasting = usual.at("/5/totalLatencySeconds").asDouble();
    assertThat(usual.at("/3/policy").asText()).isEqualTo("heat-rank");
    assertThat(forecasting).isLessThan(1.2 * usual.at("/3/totalLatencySeconds").asDouble());
    assertThat(exported("usual")).isCloseTo(forecasting, within(1e-3));
  }

  private double exported(String job) throws IOException {
    sandbox.run("policy", "export", job, "--out=" + job + ".policy").succeeded();
    JsonNode again =
        sandbox
            .run(
                "evaluate",
                "--task=schedule",
                "--trace=synthetic",
                "--policy=" + job + ".policy",
                "--json")
            .json();
    return again.at("/results/0/totalLatencySeconds").asDouble();
  }

  private JsonNode train(String name, String settings) throws IOException {
    sandbox.write(
        name + ".yaml", "task: schedule\ntrace: synthetic\nsettings: {" + settings + "}\n");
    return sandbox.run("job", "submit", name + ".yaml", "--wait", "--json").succeeded().json();
  }
}
