package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ScheduleTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Run schedule(String flags) throws IOException {
    return sandbox.run(
        Arrays.stream(("evaluate --task schedule --trace synthetic " + flags).split(" ", -1))
            .toArray(Object[]::new));
  }

  @Test
  void aSavedSchedulerRepeatsItsFiguresAndIsRefusedOnOtherPools() throws IOException {
    JsonNode trained =
        schedule("--policy a3c-plus,static --set steps=20000 --out s.policy --report r.html --json")
            .succeeded()
            .json()
            .get("results");
    JsonNode frozen = schedule("--policy s.policy --json").succeeded().json().get("results").get(0);

    for (String key : List.of("totalLatencySeconds", "migrationSeconds", "loadImbalance")) {
      assertThat(frozen.get(key).asDouble())
          .isPositive()
          .isEqualTo(trained.get(0).get(key).asDouble());
    }
    assertThat(frozen.get("totalLatencySeconds").asDouble())
        .isLessThan(trained.get(1).get("totalLatencySeconds").asDouble());
    assertThat(sandbox.file("r.html")).content().contains("day-and-night (synthetic)");
    assertThat(
            sandbox
                .run("policy", "inspect", "s.policy", "--json")
                .succeeded()
                .json()
                .get("task")
                .asText())
        .isEqualTo("schedule");
    schedule("--policy s.policy --pools 3").refused(2, "trained for 4 pools");
  }
}
