package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A result on a trace that its policy was trained on is marked, and gives no advice. */
class TrainedOnTest {
  private static final Path WORKLOADS = Sandbox.ROOT.resolve("examples/traces/short");

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void theShippedWeightsAreMarkedInEveryForm() throws Exception {
    Sandbox.copyStart(
        WORKLOADS.resolveSibling("rocksdb_mixgraph.csv.gz"), 1000, sandbox.file("seen.csv"));
    Sandbox.copyStart(WORKLOADS.resolve("vacuum.csv.gz"), 1000, sandbox.file("unseen.csv"));

    String table =
        run("evaluate --trace seen.csv --policy lru,auto --seeds 2 --report r.html").out();
    assertThat(table)
        .contains("auto *", "* was trained on", "No verdict")
        .doesNotContain("best heuristic");
    assertThat(sandbox.file("r.html"))
        .content()
        .contains("auto *", "No verdict")
        .doesNotContain("Run auto");

    JsonNode both = run("evaluate --trace seen.csv unseen.csv --policy lru,auto --json").json();
    assertThat(both.path("results").findValuesAsText("trainedOn"))
        .containsExactly("false", "true", "false", "false");
    assertThat(both.at("/verdicts/0/reason").asText())
        .endsWith("Not counted: seen was in the training of auto.");
  }

  @Test
  void aFileRemembersWhatTheFileBeforeItWasTrainedOn() throws Exception {
    Sandbox.copyStart(WORKLOADS.resolve("vacuum.csv.gz"), 1000, sandbox.file("first.csv"));
    Sandbox.copyStart(WORKLOADS.resolve("sort.csv.gz"), 1000, sandbox.file("second.csv"));
    run("train --trace first.csv --requests 0 --environments 1 --out first.policy");
    run("train --trace second.csv --requests 0 --environments 1 --from first.policy");

    assertThat(marks("--trace first.csv second.csv --policy foresight.policy"))
        .isEqualTo("[true, true]");
    assertThat(marks("--trace first.csv second.csv --policy foresight.policy --warmup 70%"))
        .isEqualTo("[false, false]");
  }

  @Test
  void aSchedulerIsMarkedOnlyWhereItsTrainedPeriodsAreTested() throws Exception {
    String task = "--task schedule --trace synthetic --objects 20 ";
    run("evaluate " + task + "--policy a3c --set steps=1 --out s.policy");

    assertThat(marks(task + "--policy s.policy")).isEqualTo("[false]");
    assertThat(marks(task + "--policy s.policy --train-share 0.1")).isEqualTo("[true]");
  }

  private String marks(String flags) throws IOException {
    return run("evaluate --json " + flags)
        .json()
        .path("results")
        .findValuesAsText("trainedOn")
        .toString();
  }

  private Run run(String command) throws IOException {
    return sandbox.run((Object[]) command.split(" ")).succeeded();
  }
}
