package io.tierwise.environments.tiering;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.environments.experiment.Measurement;
import io.tierwise.environments.experiment.Result;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DeploymentVerdictTest {
  /** Ten windows of 100 requests, with these latencies over and over. */
  private static Measurement run(long pagesWritten, double... windowsUs) {
    List<Measurement.Point> curve =
        IntStream.range(0, 10)
            .mapToObj(
                window ->
                    new Measurement.Point(
                        100L * (window + 1), windowsUs[window % windowsUs.length]))
            .toList();
    double meanUs = Arrays.stream(windowsUs).average().orElseThrow();
    return new Measurement(
        new Result(
            "t", "cost", "p", 1, "simulated", 1000, meanUs, 900, 1000, 1, 0.5, null, 0, false),
        new Measurement.Traffic(null, null, List.of(), List.of(pagesWritten), 0, null),
        0,
        curve,
        null);
  }

  private static DeploymentVerdict against100(Measurement... trained) {
    return DeploymentVerdict.of(
        Arrays.stream(trained)
            .map(run -> new DeploymentVerdict.Pair(run, run(999, 100), 0))
            .toList(),
        1);
  }

  @Test
  void aSteadyGainWithinTheBudgetIsToBeDeployed() {
    DeploymentVerdict verdict = against100(run(1039, 88, 92));

    assertThat(verdict.deploy()).isTrue();
    assertThat(verdict.latencyRatio())
        .isCloseTo(0.9, within(1e-9))
        .isBetween(verdict.latencyLow(), verdict.latencyHigh());
    assertThat(String.join(" ", verdict.describe()))
        .contains("mean latency -10.0%", "tier +4.0%", "Deploy this policy", "about 99%");
  }

  @Test
  void theSameGainInWildWindowsIsNotTrusted() {
    DeploymentVerdict verdict = against100(run(999, 10, 170));

    // The mean is below 100 if at most five of ten windows are slow: 638 in 1,024.
    assertThat(verdict.confidence()).isCloseTo(0.623, within(0.04));
    assertThat(verdict.deploy()).isFalse();
  }

  @Test
  void aGainOnOneTraceOfThreeIsNotTrusted() {
    assertThat(against100(run(999, 50), run(999, 102), run(999, 102)).deploy()).isFalse();
  }

  @Test
  void aGainThatIsBoughtWithWearIsRefusedByName() {
    DeploymentVerdict verdict = against100(run(1199, 80));

    assertThat(verdict.deploy()).isFalse();
    assertThat(verdict.describe().get(1)).contains("Keep auto", "wear");
  }

  @Test
  void autoItselfIsNoGain() {
    assertThat(against100(run(999, 100)).describe().get(1)).contains("no clear gain");
  }
}
