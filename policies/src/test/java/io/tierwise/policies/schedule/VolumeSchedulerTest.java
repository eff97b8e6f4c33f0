package io.tierwise.policies.schedule;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.replay.Rollout;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VolumeSchedulerTest {
  private static final int OBJECT = 256;

  private Simulator simulator;
  private VolumeScheduler scheduler;
  private final SplittableRandom random = new SplittableRandom(1);
  private long timeNanos;

  VolumeSchedulerTest() throws URISyntaxException {
    TrainedScheduler stored =
        (TrainedScheduler)
            PolicyFile.readAny(
                Path.of(
                    requireNonNull(getClass().getResource("/version-1-scheduler.policy")).toURI()));
    serve(stored.spec(), stored.actor());
  }

  private void serve(SchedulerSpec spec, DenseWeights actor) {
    scheduler = new VolumeScheduler(spec, actor, 1);
    simulator =
        new Simulator(
            TierLayout.simulated(
                Hss.named("cost", Path.of("")).devices(), List.of(9 * OBJECT), 4096, true),
            Caching.LAZY,
            Timing.CLOSED,
            scheduler);
  }

  /** Reads eight hot objects, and one time in five any of many; returns the mean latency. */
  private long replay(int firstHot, int requests, long gapNanos) {
    long total = 0;
    for (int i = 0; i < requests; i++) {
      long object =
          random.nextInt(5) == 0 ? random.nextInt(1_000_000) : firstHot + random.nextInt(8);
      timeNanos += gapNanos;
      total += simulator.serve(timeNanos, false, object * OBJECT + random.nextInt(OBJECT), 1);
    }
    return total / requests;
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 100_000_000})
  void followsAHotSetThatMovesWhetherOrNotTheVolumeIsEverIdle(long gapNanos) {
    long coldNanos = replay(0, 10, gapNanos);
    for (int firstHot : List.of(0, 500)) {
      replay(firstHot, 4000, gapNanos);
      assertThat(replay(firstHot, 1000, gapNanos)).isLessThan(coldNanos / 2);
    }
    simulator.engine().check();
  }

  @ParameterizedTest
  @ValueSource(strings = {"on", "off"})
  void forecastsKeepAnUntrainedNetworkFromLosingTheHotSet(String correction) {
    SchedulerSpec spec =
        SchedulerSpec.readNew(
            SchedulerKind.A3C_PLUS, Fields.of("test", Map.of("correction", correction)), 2);
    serve(spec, DenseWeights.random(spec.task().shape(), 0.01, 1));
    List<Rollout> rollouts = new ArrayList<>();
    scheduler.reportTo(rollouts::add);
    followsAHotSetThatMovesWhetherOrNotTheVolumeIsEverIdle(100_000_000);
    assertThat(rollouts).isNotEmpty().allSatisfy(spec.task()::check);
  }

  @Test
  void requestsGoOnWhileAPeriodEndsAside() {
    List<Runnable> aside = new ArrayList<>();
    simulator.engine().runAside(aside::add);
    long coldNanos = replay(0, 10, 0);
    replay(0, 2000, 0);
    assertThat(aside).hasSize(1);
    assertThat(simulator.engine().counters().promotions()).isZero();
    for (int round = 0; round < 500; round++) {
      aside.forEach(Runnable::run);
      aside.clear();
      replay(0, 10, 0);
    }
    assertThat(replay(0, 500, 0)).isLessThan(coldNanos / 2);
  }

  @Test
  void forgetsColdObjects() {
    replay(0, 30_000, 0);
    assertThat(scheduler.trackedObjects()).isBetween(4000, 4300);
  }

  @Test
  void reportsRolloutsOfTheWeightsInUse() {
    List<Rollout> rollouts = new ArrayList<>();
    SchedulerSpec spec = SchedulerSpec.read(SchedulerKind.A3C_PLUS, new Fields("test"), 2);
    scheduler.load(DenseWeights.random(spec.task().shape(), 0.01, 1), 7);
    scheduler.reportTo(rollouts::add);
    replay(0, 3000, 100_000_000);

    assertThat(rollouts)
        .isNotEmpty()
        .allSatisfy(spec.task()::check)
        .allMatch(rollout -> rollout.version() == 7);
    // Moves up (action 0) that were rewarded, and moves down that were punished.
    for (int action = 0; action < 2; action++) {
      int taken = action;
      assertThat(rollouts)
          .anyMatch(
              rollout ->
                  IntStream.range(0, rollout.steps())
                      .anyMatch(
                          step ->
                              rollout.actions()[step] == taken
                                  && rollout.rewards()[step] * (1 - 2 * taken) > 0.5));
    }
  }
}
