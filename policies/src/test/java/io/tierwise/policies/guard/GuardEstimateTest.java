package io.tierwise.policies.guard;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class GuardEstimateTest {
  @Test
  void aHostsOwnOverheadIsCountedOnceForARuleThatMissesMore() {
    assertThat(GuardEstimate.onHost(400, 100, 250)).isEqualTo(550);
  }

  @Test
  void devicesThatAreQuickerThanCalibratedSpeedEveryPolicyUp() {
    assertThat(GuardEstimate.onHost(400, 1000, 500)).isEqualTo(200);
  }
}
