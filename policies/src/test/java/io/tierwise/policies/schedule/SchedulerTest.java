package io.tierwise.policies.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.storage.input.Fields;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SchedulerTest {
  private static final Pools.Pool HOME = new Pools.Pool(0.01, 0.01, 0.02, 100);
  private final List<String> commands = new ArrayList<>();

  private Scheduler scheduler(
      SchedulerKind kind, Map<String, String> settings, double periodSeconds, int... blocks) {
    List<Pools.Pool> pools = new ArrayList<>();
    for (int each : blocks) {
      pools.add(new Pools.Pool(0.001, 0.001, 0.002, each));
    }
    pools.add(HOME);
    return new Scheduler(
        SchedulerSpec.read(kind, Fields.of("test", settings), pools.size()),
        new Pools(pools),
        periodSeconds,
        migration ->
            IntStream.range(0, migration.size())
                .forEach(
                    move ->
                        commands.add(
                            migration.object(move)
                                + ":"
                                + migration.from(move)
                                + ">"
                                + migration.to(move))));
  }

  private static void read(Scheduler scheduler, long... objects) {
    for (long object : objects) {
      scheduler.saw(object, 1, false, 0.5);
    }
  }

  private Scheduler twoObjects(SchedulerKind kind, Map<String, String> settings) {
    Scheduler scheduler = scheduler(kind, settings, 3600, 4);
    scheduler.saw(2, 2, false, 0.1);
    scheduler.saw(1, 3, false, 0.8);
    scheduler.saw(1, 3, false, 0.9);
    scheduler.saw(1, 3, false, 0.9);
    scheduler.saw(2, 2, false, 0.95);
    scheduler.endPeriod();
    return scheduler;
  }

  @Test
  void thePublishedRewardFollowsEquations12To17() {
    Scheduler scheduler = twoObjects(SchedulerKind.A3C, Map.of("dMin", "0", "dMax", "0.05"));
    scheduler.decide(0);
    // The tail's three reads take 26 ms, the move 36 ms, and two of the three are fast.
    assertThat(scheduler.publishedReward())
        .isCloseTo(0.826667 - 0.2 * 0.225 + 0.333333, within(1e-5));
    scheduler.decide(0);
    // Now they take 62 ms, and the move with its eviction 87 ms.
    assertThat(scheduler.publishedReward())
        .isCloseTo(0.586667 - 0.2 * 0.54375 - 0.333333, within(1e-5));
    assertThat(commands).containsExactly("1:1>0", "2:1>0", "1:0>1");
    assertThat(scheduler.hasDecision()).isFalse();
  }

  @Test
  void aCreditChargesForWhatTheDisplacedObjectLoses() {
    Scheduler scheduler = twoObjects(SchedulerKind.A3C_PLUS, Map.of());
    scheduler.decide(0);
    scheduler.decide(0);
    // It saves 72 ms, the other loses 270 ms, and the moves take 87 ms; one slow access is 20 ms.
    assertThat(scheduler.credit(object -> object == 1 ? 10 : 4))
        .isCloseTo(2 * Math.tanh(-285.0 / 20 / 8), within(1e-9));
  }

  @Test
  void theStateIsThatOfTable1() {
    Scheduler scheduler = twoObjects(SchedulerKind.A3C, Map.of("cooling", "0"));
    scheduler.decide(0);
    float[] state = new float[13];
    scheduler.observe(state);
    float faster = (float) Math.log(10) / 4;
    float two = (float) Math.log(3) / 2;
    assertThat(state)
        .containsExactly(
            new float[] {
              0, 0.25f, faster, faster, 0, (float) Math.log(3.5) / 2, 0.98f, 0, 0, 1, two, 0.4f, two
            },
            within(1e-6f));
  }

  @Test
  void aPeriodIsQuietBelowRhoOfTheBusiest() {
    for (int accesses : List.of(2, 3)) {
      Scheduler scheduler =
          scheduler(SchedulerKind.A3C, Map.of("cooling", "0", "heatSamples", "1"), 3600, 4);
      read(scheduler, new long[10]);
      scheduler.endPeriod();
      read(scheduler, new long[accesses]);
      scheduler.endPeriod();
      assertThat(scheduler.table.objects.get(0).heat.value())
          .isEqualTo(accesses == 2 ? (10 + 11 + 12) / 3.0 : 13);
    }
  }

  @Test
  void evictionsCascadeAndTakeTheLeastAccessed() {
    Scheduler scheduler = scheduler(SchedulerKind.A3C, Map.of(), 3600, 2, 1);
    read(scheduler, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1);
    scheduler.endPeriod();
    IntStream.of(0, 0, 1, 0).forEach(scheduler::decide);
    assertThat(commands).containsExactly("1:2>0", "2:2>0", "3:2>1", "4:2>0", "2:0>1", "3:1>2");
  }

  @Test
  void lruEvictsTheLeastRecentAndFifoTheFirstIn() {
    read(scheduler(SchedulerKind.LRU, Map.of(), 3600, 2), 1, 2, 1, 3);
    assertThat(commands).containsExactly("1:1>0", "2:1>0", "3:1>0", "2:0>1");
    commands.clear();
    read(scheduler(SchedulerKind.FIFO, Map.of(), 3600, 2), 1, 2, 1, 3);
    assertThat(commands).containsExactly("1:1>0", "2:1>0", "3:1>0", "1:0>1");
    commands.clear();
    read(scheduler(SchedulerKind.LRU, Map.of(), 3600, 2, 2), 1, 1);
    assertThat(commands).containsExactly("1:2>1", "1:1>0");
  }

  @Test
  void movesGetOnlyTheBandwidthThatAccessesLeave() {
    for (SchedulerKind kind : List.of(SchedulerKind.A3C, SchedulerKind.HEAT_RANK)) {
      commands.clear();
      // The slow pool reads 5.5 blocks a period, and accesses take three.
      Scheduler scheduler = scheduler(kind, Map.of(), 0.055, 8);
      read(scheduler, 1, 2, 3);
      scheduler.endPeriod();
      while (scheduler.hasDecision()) {
        scheduler.decide(0);
      }
      assertThat(commands).containsExactly("1:1>0", "2:1>0");
    }
  }

  @Test
  void heatRankKeepsAnObjectUntilARivalPassesItsBonus() {
    Scheduler scheduler =
        scheduler(SchedulerKind.HEAT_RANK, Map.of("decay", "1", "bonus", "0.6"), 3600, 1);
    read(scheduler, 1, 1);
    scheduler.endPeriod();
    read(scheduler, 2, 2, 2);
    scheduler.endPeriod();
    assertThat(commands).containsExactly("1:1>0");
    read(scheduler, 2);
    scheduler.endPeriod();
    assertThat(commands).containsExactly("1:1>0", "2:1>0", "1:0>1");
  }
}
