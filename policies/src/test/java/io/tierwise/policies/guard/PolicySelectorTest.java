package io.tierwise.policies.guard;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class PolicySelectorTest {
  private static int roundsToTakeOver(double rivalShare, double debtNanos) {
    return roundsToTakeOver(rivalShare, debtNanos, 0);
  }

  private static int roundsToTakeOver(double rivalShare, double debtNanos, double slowNanos) {
    PolicySelector selector = new PolicySelector(new double[] {1, 1.01}, 1, slowNanos);
    int rounds = 0;
    for (; selector.decider() == 0 && rounds < 1000; rounds++) {
      selector.add(new double[] {1e6, 1e6 * rivalShare}, new double[] {debtNanos, 0}, 100);
    }
    return rounds;
  }

  @Test
  void aLargeLeadIsTakenUpSoonerThanASmallOneAndATieNever() {
    // 200 requests' worth, at 49.5 and at 4.05 in every hundred.
    assertThat(roundsToTakeOver(0.5, 0)).isEqualTo(5);
    assertThat(roundsToTakeOver(0.95, 0)).isEqualTo(50);
    assertThat(roundsToTakeOver(1, 0)).isEqualTo(1000);
  }

  @Test
  void aRuleMustAlsoSaveWhatTheDirtyPagesWouldCostIt() {
    // 100 requests' worth more, and never over 2,000.
    assertThat(roundsToTakeOver(0.5, 1e6)).isEqualTo(7);
    assertThat(roundsToTakeOver(0.5, 1e12)).isEqualTo(45);
  }

  @Test
  void whereNearlyAllRequestsHitARuleMustSaveFiftySlowReads() {
    // 250 ms, at 0.495 ms a round. A slow read of four mean requests or less changes nothing.
    assertThat(roundsToTakeOver(0.5, 0, 5e6)).isEqualTo(506);
    assertThat(roundsToTakeOver(0.5, 0, 4e4)).isEqualTo(5);
  }

  @Test
  void rulesThatMissInTurnDoNotKeepReplacingEachOther() {
    PolicySelector selector = new PolicySelector(new double[] {1, 1.01, 1.01}, 1, 5e6);
    selector.add(new double[] {1e9, 1e6, 2e6}, new double[3], 1000);
    for (int round = 0; round < 1000; round++) {
      double first = round % 2 == 0 ? 1e6 : 13e6;
      selector.add(new double[] {2e7, first, 14e6 - first}, new double[3], 1000);
      assertThat(selector.decider()).isEqualTo(1);
    }
  }

  @Test
  void oneStallDoesNotUnseatAPolicyThatIsAhead() {
    PolicySelector selector = new PolicySelector(new double[] {1, 1.01}, 1, 0);
    for (int round = 0; round < 1000; round++) {
      selector.add(new double[] {round == 500 ? 2e7 : 1e6, 1.05e6}, new double[2], 100);
      assertThat(selector.decider()).isZero();
    }
  }

  @Test
  void noiseDoesNotUnseatAPolicyThatIsAhead() {
    PolicySelector selector = new PolicySelector(new double[] {1, 1.01}, 1, 0);
    SplittableRandom random = new SplittableRandom(1);
    for (int round = 0; round < 10_000; round++) {
      selector.add(
          new double[] {random.nextDouble(5e5, 15e5), random.nextDouble(6e5, 16e5)},
          new double[2],
          100);
      assertThat(selector.decider()).isZero();
    }
  }

  @Test
  void aRuleThatCannotActIsStillTheYardstick() {
    PolicySelector selector =
        new PolicySelector(new double[] {1, Double.POSITIVE_INFINITY, 1.01}, 1, 0);
    for (int round = 0; round < 100; round++) {
      selector.add(new double[] {9e6, 1e6, 5e6}, new double[3], 100);
    }
    assertThat(selector.decider()).isEqualTo(2);
    assertThat(selector.bestRule()).isEqualTo(1);
  }

  @Test
  void aPreferredFallbackThatIsAheadTakesOverBeforeABetterRule() {
    PolicySelector selector = new PolicySelector(new double[] {1, 1.01, 1.005}, 1, 0);
    selector.preferLast();
    Set<Integer> deciders = new LinkedHashSet<>();
    for (int round = 0; round < 100; round++) {
      selector.add(new double[] {9e6, 4e6, 5e6}, new double[3], 100);
      deciders.add(selector.decider());
    }

    assertThat(deciders).containsExactly(0, 2, 1);
    assertThat(selector.bestRule()).isEqualTo(1);
  }

  @Test
  void aPreferredFallbackThatIsBehindTooIsPassedOver() {
    PolicySelector selector = new PolicySelector(new double[] {1, 1.01, 1.005}, 1, 0);
    selector.preferLast();
    for (int round = 0; round < 100; round++) {
      selector.add(new double[] {9e6, 4e6, 10e6}, new double[3], 100);
      assertThat(selector.decider()).isNotEqualTo(2);
    }
    assertThat(selector.decider()).isEqualTo(1);
  }
}
