package io.tierwise.policies.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.policies.net.DenseWeights;
import io.tierwise.replay.Rollout;
import io.tierwise.storage.input.Fields;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ForecastCorrectionTest {
  private final SchedulerSpec spec =
      SchedulerSpec.readNew(SchedulerKind.A3C_PLUS, new Fields("test"), 2);
  private final DenseWeights zero = DenseWeights.random(spec.task().shape(), 0, 1);

  private Scheduler scheduler(ForecastCorrection correction) {
    var pools =
        new Pools(List.of(new Pools.Pool(0.001, 0.001, 0.001, 4), new Pools.Pool(1, 1, 1, 1000)));
    var scheduler = new Scheduler(spec, pools, 3600, migration -> {});
    scheduler.correctWith(correction);
    return scheduler;
  }

  @Test
  void anExampleHasTheLaterAccessesWithTheNthPeriodCountingOneOverN() {
    List<DemandExample> examples = new ArrayList<>();
    var correction = new ForecastCorrection(zero);
    correction.sampleWith(new DemandSampler(1, 3, new SplittableRandom(1), examples::add));
    Scheduler scheduler = scheduler(correction);
    for (int accesses : List.of(100, 2, 0, 27)) {
      IntStream.range(0, accesses).forEach(i -> scheduler.saw(7, 1, false, 0.5));
      scheduler.endPeriod();
    }
    assertThat(examples).hasSize(1);
    assertThat(examples.get(0).demand()).isCloseTo((2 + 9) / (11.0 / 6), within(1e-9));
  }

  @ParameterizedTest
  @CsvSource({"0, 0.5", "1, 0.1", "3, 40"})
  void theSavingIsTheIntegralOverPricesAndPeaksAtTheTrueDemand(double forecast, double demand) {
    var example = new DemandExample(new float[0], forecast, demand);
    double best = Math.log(demand / ForecastCorrection.worth(forecast, 0));
    double from = ForecastCorrection.worth(forecast, best - 1);
    double step = (demand - from) / 10_000;
    double integral =
        IntStream.range(0, 10_000)
            .mapToDouble(i -> from + (i + 0.5) * step)
            .map(price -> (demand - price) / (price * (1 + price / 4)) * step)
            .sum();
    double peak = CorrectionRollouts.saving(example, best);
    assertThat(peak - CorrectionRollouts.saving(example, best - 1))
        .isCloseTo(integral, within(1e-6));
    assertThat(peak).isGreaterThan(CorrectionRollouts.saving(example, best + 0.01));
  }

  @Test
  void theHigherOfTwoMirroredTriesIsRewardedWhenTheForecastWasTooLow() {
    var low = new DemandExample(new float[DemandFeatures.NAMES.size()], 1, 50);
    Rollout rollout =
        new CorrectionRollouts(spec.task(), new SplittableRandom(1))
            .of(Collections.nCopies(20, new CorrectionRollouts.Weighted(low, 1)), zero, 3);
    spec.task().check(rollout);
    for (int step = 0; step < 40; step++) {
      assertThat(rollout.rewards()[step] * rollout.vectors()[step]).isPositive();
      assertThat(rollout.vectors()[step]).isEqualTo(-rollout.vectors()[step ^ 1]);
    }
  }

  @Test
  void meansOverNeighboursMatchASumOverAddresses() {
    var random = new SplittableRandom(1);
    List<TrackedObject> objects =
        random
            .longs(150, 0, 400)
            .distinct()
            .mapToObj(id -> new TrackedObject(id, 1, 1, 1, 1))
            .toList();
    var neighbours = new Neighbours(objects, true);
    var means = neighbours.new Means(object -> (double) object.id);
    for (int at = 0; at < objects.size(); at++) {
      long id = neighbours.objects.get(at).id;
      for (Neighbours.Radius radius : Neighbours.Radius.values()) {
        LongBinaryOperator sum =
            (low, high) ->
                objects.stream()
                    .mapToLong(each -> each.id)
                    .filter(each -> each >= low && each <= high)
                    .sum();
        assertThat(means.below(at, radius) * radius.objects)
            .isEqualTo((double) sum.applyAsLong(id - radius.objects, id - 1));
        assertThat(means.above(at, radius) * radius.objects)
            .isEqualTo((double) sum.applyAsLong(id + 1, id + radius.objects));
      }
    }
  }

  @Test
  void guessesThatNothingCameOfAreForgotten() {
    Scheduler scheduler = scheduler(new ForecastCorrection(zero));
    scheduler.takeIdsAsAddresses();
    for (int period = 1; period <= 50; period++) {
      scheduler.saw(1000L * period, 1, false, 0.5);
      scheduler.endPeriod();
    }
    // Six guesses to each side of the last object.
    assertThat(scheduler.table.objects).hasSize(50 + 12);
  }
}
