package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BandwidthTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Run run(String line) throws IOException {
    return sandbox.run((Object[]) line.split(" ", -1));
  }

  @Test
  void aControllerTunedOnAClusterEqualsALocalOneAndPacesAVolume() throws IOException {
    JsonNode job =
        run("train --task bandwidth --trials 24 --environments 1 --out c.policy --json")
            .succeeded()
            .json();
    JsonNode results =
        run("evaluate --task bandwidth --workload synthetic --policy c.policy,pascal --trials 24"
                + " --report r.html --json")
            .succeeded()
            .json()
            .get("results");
    for (String key : List.of("meanThroughputMBps", "p99LatencyMs", "throughputJitter")) {
      assertThat(results.get(0).get(key).asDouble())
          .isPositive()
          .isEqualTo(results.get(1).get(key).asDouble())
          .isEqualTo(job.at("/controllers/4/" + key).asDouble());
    }
    assertThat(sandbox.file("r.html")).content().contains("Watermarks: pascal");

    Daemon.createVolume(sandbox, "slow.img");
    run("serve volume --socket s.sock --policy c.policy").refused(2, "serve --bandwidth");
    Daemon daemon = Daemon.serve(sandbox, "--socket s.sock --bandwidth c.policy");
    daemon.fio("--bs=16k --size=8m").succeeded();
    daemon.stop();
  }
}
