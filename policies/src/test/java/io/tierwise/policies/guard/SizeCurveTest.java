package io.tierwise.policies.guard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Policies;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class SizeCurveTest {
  private static final int PAGES = 12_000;
  private static final int REQUESTS = 160_000;

  private static Policy lru() {
    Recipe recipe = Policies.configure("idle-lru", new Fields("test"), 2);
    return recipe.create(new Agents(recipe, List.of(), 0));
  }

  /** The mean latency of the last quarter of some skewed reads, on tiers of their full size. */
  private static double replay(Policy policy, double multiple, int requests) {
    var host =
        new Simulator(
            TierLayout.simulated(
                Hss.named("cost", Path.of("")).devices(),
                List.of((int) (multiple * PAGES)),
                4096,
                true),
            Caching.LAZY,
            Timing.CLOSED,
            policy);
    var random = new SplittableRandom(1);
    double nanos = 0;
    for (int request = 0; request < requests; request++) {
      long rank = (long) (8 * PAGES * Math.pow(random.nextDouble(), 3));
      long latency = host.serve(request * 1_000_000L, false, rank * 7919 % (8 * PAGES), 1);
      nanos += request >= requests * 3 / 4 ? latency : 0;
    }
    return nanos / (requests / 4.0) / 1e3;
  }

  @Test
  void aSampleOfTheTrafficGivesWhatEachSizeReallyTakes() {
    var curve = new SizeCurve(lru(), SizeCurveTest::lru);
    double measured = replay(curve, 1, REQUESTS);
    SizeEstimate estimate = curve.estimate().orElseThrow();

    assertThat(estimate.meanLatencyUs()).isCloseTo(measured, withinPercentage(5));
    assertThat(estimate.withoutFastTierUs())
        .isCloseTo(replay(new Policy() {}, 1, REQUESTS), withinPercentage(15));
    assertThat(estimate.curve())
        .extracting(SizeEstimate.Point::bytes)
        .containsExactly(
            1024L * PAGES, 2048L * PAGES, 4096L * PAGES, 8192L * PAGES, 16384L * PAGES);
    for (SizeEstimate.Point point : estimate.curve()) {
      assertThat(point.latencyUs())
          .isCloseTo(replay(lru(), point.multiple(), REQUESTS), withinPercentage(15));
    }
  }

  @Test
  void aSizeThatTheTrafficCouldNotHaveFilledIsLeftOut() {
    var curve = new SizeCurve(lru(), SizeCurveTest::lru);
    assertThat(curve.estimate()).isEmpty();
    replay(curve, 1, 3 * PAGES);
    assertThat(curve.estimate().orElseThrow().curve())
        .extracting(SizeEstimate.Point::multiple)
        .containsExactly(0.25, 0.5, 1.0);
  }
}
