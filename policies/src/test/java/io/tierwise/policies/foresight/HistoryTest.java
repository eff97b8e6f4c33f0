package io.tierwise.policies.foresight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.policies.reuse.RegionTable;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What foresight records of past requests, and what it learns from. */
class HistoryTest {
  private static final int STEP = ForesightFixture.CAPACITY / 2;

  private final ForesightFixture host = new ForesightFixture(1, 0, 0, 0);

  @Test
  void featuresAreScaledByCapacityAndBytes() {
    assertThat(new FeatureScale(1024, 4096).time(255)).isZero();
    assertThat(new FeatureScale(1 << 20, 4096).time((1 << 22) - 1)).isEqualTo(1);
    assertThat(new FeatureScale(1024, 4096).length(16)).isZero();
    assertThat(new FeatureScale(1024, 65_536).length(16)).isEqualTo(1);
  }

  @Test
  void aRequestHeatsEachRegionThatItCrossesAndHeatHalvesOverTheCapacity() {
    var regions = new RegionHeat(6, 100);
    for (int read = 0; read < 6; read++) {
      regions.record(48, 48, false, read < 2, 0);
    }

    float[] state = new float[8];
    regions.describe(regions.find(0), 100, state, 0);
    regions.describe(regions.find(64), 100, state, 4);
    // Heats of 3, 1 and 0 are left. A quarter of one region was used, and half of the other.
    assertThat(state).containsExactly(0, -0.5f, -1, -0.5f, 0, -0.5f, -1, 0);
    assertThat(regions.find(128)).isEqualTo(RegionTable.NONE);
  }

  @Test
  void reuseCountsGiveLogOddsScaledByTheirConfidence() {
    var counts = new ReuseCounts(2);
    IntStream.range(0, 4).forEach(sample -> counts.sampled(1));
    counts.used(1, false);
    counts.used(1, false);

    float[] state = new float[6];
    counts.describe(1, state, counts.describe(0, state, 0));
    // Four samples give a confidence of a half. The odds are 1 for a read, and 1/9 for a write.
    assertThat(state).containsExactly(new float[] {-1, 0, 0, 0, 0.25f, -0.146f}, within(0.01f));
  }

  @Test
  void sixtyFourRunsInNewRegionsAreAChangeButOneLongStreamIsNot() {
    var detector = new WorkloadChangeDetector(1000);
    long now = 0;
    while (now < 10_000) {
      detector.record(host.request(false, 0, 1), now++);
    }
    for (int request = 1; request <= 500; request++) {
      detector.record(
          new ForesightFixture.Io(host.tiers, false, 1_000_000 + request, 1, request), now++);
    }
    assertThat(detector.transitionLeft(now)).isZero();

    detector.record(host.request(false, 0, 1), now++);
    for (int run = 1; run <= 64; run++) {
      assertThat(detector.transitionLeft(now)).isZero();
      detector.record(host.request(false, 10_000_000L * run, 1), ++now);
    }
    assertThat(detector.transitionLeft(now + 500)).isEqualTo(0.5f);
    assertThat(detector.predatesChange(65, now)).as("while it may be a scan").isFalse();

    host.serve(false, 10_000_000, 1);
    for (int reuse = 0; reuse < 8; reuse++) {
      detector.record(host.request(false, 10_000_000, 1), now);
    }
    assertThat(detector.predatesChange(65, now)).isTrue();
    assertThat(detector.predatesChange(63, now)).isFalse();
    assertThat(detector.predatesChange(5000, now + 1000)).as("after the transition").isFalse();
  }

  @Test
  void samplesAreReportedAfterAWholeStepWithTheirFirstUse() {
    List<ExperienceReport> reports = new ArrayList<>();
    host.agents.reportTo(reports::add);
    var features = new KeepFeatures(host.history);
    var sampler =
        new NextUseSampler(host.agents, Foresight.KEEP, host.history, features.observation, null);
    for (long page : new long[] {1, 2, 3}) {
      sampler.follow(page, features.of(host.tiers.page(page)));
    }
    sampler.accessed(host.request(true, 1, 1));
    sampler.accessed(new ForesightFixture.Io(host.tiers, false, 1, 2, 4));

    for (int pages : new int[] {STEP - 1, 1}) {
      host.serve(false, 1000, pages);
      sampler.accessed(host.request(false, 3000, 1));
      IntStream.range(0, 10).forEach(request -> host.agents.requestServed());
    }
    assertThat(reports.get(0).agents().get(Foresight.KEEP).size()).isZero();
    ExperienceBatch batch = reports.get(1).agents().get(Foresight.KEEP);
    assertThat(IntStream.range(0, batch.size()).mapToObj(batch::reward))
        .containsExactly(1f, 2.25f, 0f);
  }
}
