package io.tierwise.cluster.canary;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class CanaryJudgeTest {
  /**
   * The changes are 0.3, 0.4 and 0.5 beside -0.1, 0 and 0.1. Their pooled deviation is 0.1, so the
   * standard error is 0.0816. With 4 degrees of freedom, tables give 2.132 for 95% and 7.173 for
   * 99.9%.
   */
  @Test
  void theIntervalIsThatOfStudentsTest() {
    CanaryVerdict verdict = CanaryJudge.judge(fleet(0.4), 0.1);
    assertThat(verdict.reason()).contains("+49.2% on 3 canaries", "(likely +25.3% to +77.5%)");
    assertThat(verdict.finding()).isEqualTo(CanaryVerdict.Finding.UNCLEAR);
    assertThat(CanaryJudge.judge(fleet(0.4), 0.78).finding())
        .isEqualTo(CanaryVerdict.Finding.NO_WORSE);
    assertThat(CanaryJudge.judge(fleet(0.58), 0.1).finding())
        .isEqualTo(CanaryVerdict.Finding.UNCLEAR);
    assertThat(CanaryJudge.judge(fleet(0.59), 0.1).finding())
        .isEqualTo(CanaryVerdict.Finding.WORSE);
    assertThat(CanaryJudge.judge(fleet(-0.59), 0.1).finding())
        .isEqualTo(CanaryVerdict.Finding.BETTER);
  }

  @Test
  void canariesThatFellSilentAreNotOutvotedByTheOneThatIsLeft() {
    List<Participant> fleet = fleet(-1);
    for (int index : List.of(0, 2)) {
      fleet.set(index, new Participant(true, steady(100), LatencySummary.EMPTY));
    }
    assertThat(CanaryJudge.judge(fleet, 0.1).reason())
        .startsWith("traffic is too thin to tell: 1 of 3 canaries");
  }

  private static List<Participant> fleet(double effect) {
    List<Participant> fleet = new ArrayList<>();
    for (int host = -1; host <= 1; host++) {
      double usualUs = 300 * Math.pow(10, host);
      fleet.add(
          new Participant(true, steady(usualUs), steady(usualUs * Math.exp(effect + 0.1 * host))));
      fleet.add(new Participant(false, steady(usualUs), steady(usualUs * Math.exp(0.1 * host))));
    }
    return fleet;
  }

  private static LatencySummary steady(double latencyUs) {
    return LatencySummary.EMPTY
        .plus(500, latencyUs, false)
        .plus(500, latencyUs, false)
        .plus(500, latencyUs, false);
  }
}
