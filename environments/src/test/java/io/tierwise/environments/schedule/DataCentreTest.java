package io.tierwise.environments.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.ForecastCorrection;
import io.tierwise.policies.schedule.Pools;
import io.tierwise.policies.schedule.Scheduler;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.task.Task;
import io.tierwise.replay.ActorReport;
import io.tierwise.replay.RolloutReport;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.format.ReadSummary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DataCentreTest {
  private static final ScheduleSettings PAPER =
      ScheduleSettings.read(new Fields("test"), ScheduleSettings.paperPools());
  private static final Sampling SAMPLING = Sampling.read(new Fields("test"));

  private static SchedulerSpec spec(SchedulerKind kind, int pools) {
    return SchedulerSpec.readNew(kind, new Fields("test"), pools);
  }

  /** Objects of 2 and 3 MiB, read as pairs of second and object. */
  private static Trace trace(int... pairs) {
    long[] events =
        IntStream.range(0, pairs.length / 2)
            .mapToLong(i -> ObjectTrace.event(pairs[2 * i], pairs[2 * i + 1]))
            .toArray();
    return new ObjectTrace("test", ReadSummary.whole("", false), events, new int[] {2, 3});
  }

  @Test
  void theTestPeriodPaysForItsAccessesAndItsMoves() {
    Accesses accesses =
        new Accesses(
            trace(0, 0, 10, 1, 20, 0, 21, 1, 22, 1), new ScheduleSettings(PAPER.hss(), 10, 0.6));
    ScheduleResult result = Scheduling.test(accesses, spec(SchedulerKind.HEAT_RANK, 4));

    assertThat(result.migrationSeconds())
        .isCloseTo(3 * 1.048576 * (1 / 267.0 + 1 / 3150.0), within(1e-12));
    assertThat(result.totalLatencySeconds() - result.migrationSeconds())
        .isCloseTo(8 * 1.048576 / 8100, within(1e-12));
    // The pools do 4, 0, 0 and 1 operations in ten seconds.
    assertThat(result.loadImbalance())
        .isCloseTo(Math.sqrt(17 / 4.0 - 1.25 * 1.25) / 10, within(1e-12));
  }

  @Test
  void accessesBeyondAPeriodsBandwidthWait() {
    PoolExecutor executor = new PoolExecutor(new Pools.Pool(1, 1, 1, 9), 2, 0);
    assertThat(IntStream.range(0, 5).mapToDouble(i -> executor.serve(1, false)).toArray())
        .containsExactly(1, 1, 1, 2, 3);
    assertThat(executor.endPeriod()).isEqualTo(2.5);
    assertThat(executor.serve(1, false)).isEqualTo(2);
    assertThat(executor.serve(1, true)).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({
    "LRU, 4",
    "FIFO, 2",
    "HEAT_RANK, 8",
    "A3C, 4",
    "A3C_NO_HEAT, 3",
    "A3C_PLUS, 6",
    "FORECAST_ONLY, 4"
  })
  void aStandbyThatTakesOverInMidRoundDecidesTheSame(SchedulerKind kind, int pools) {
    Accesses accesses =
        new Accesses(
            SAMPLING.generated(Sampling.SYNTHETIC, Path.of("")).orElseThrow(),
            new ScheduleSettings(ScheduleSettings.paperPools(pools), 0, 0.4));
    List<PeriodCost> undisturbed = run(accesses, spec(kind, pools), false);
    assertThat(undisturbed.stream().skip(20).mapToLong(PeriodCost::moves).sum()).isPositive();
    assertThat(run(accesses, spec(kind, pools), true)).isEqualTo(undisturbed);
  }

  /** Each hour reads the next 20 MiB, every one 30 times, and the last hour nothing new. */
  private static Accesses stream(Path folder) throws IOException {
    StringBuilder rows = new StringBuilder("time_s,op,offset,size\n");
    for (int hour = 0; hour < 60; hour++) {
      for (int read = 0; read < 600; read++) {
        long mebibyte = 20L * Math.min(hour, 58) + read / 30;
        rows.append(3600 * hour + read).append(",R,").append(mebibyte << 20).append(",4096\n");
      }
    }
    return new Accesses(new TraceFile(Files.writeString(folder.resolve("t.csv"), rows)), PAPER);
  }

  @Test
  void forecastsMoveWhatAStreamWillReachAndPayForWhatItDoesNot(@TempDir Path folder)
      throws IOException {
    Accesses accesses = stream(folder);
    ScheduleResult result = Scheduling.test(accesses, spec(SchedulerKind.FORECAST_ONLY, 4));
    PeriodCost last = result.periods().get(result.periods().size() - 1);

    assertThat(result.totalLatencySeconds())
        .isLessThan(
            Scheduling.test(accesses, spec(SchedulerKind.STATIC, 4)).totalLatencySeconds() / 3);
    assertThat(last.migrationSeconds()).isGreaterThan(20 * 1.048576 / 267);
    assertThat(run(accesses, spec(SchedulerKind.A3C_PLUS, 4), true))
        .isEqualTo(run(accesses, spec(SchedulerKind.A3C_PLUS, 4), false));
  }

  /** Every bit of the state sways the choice, and the executors check capacity after each. */
  private static List<PeriodCost> run(Accesses accesses, SchedulerSpec spec, boolean failing) {
    DataCentre dataCentre =
        new DataCentre(
            accesses,
            spec,
            spec.corrects()
                ? new ForecastCorrection(DenseWeights.random(spec.task().shape(), 1, 1))
                : null);
    float[] state = new float[spec.features().size()];
    List<PeriodCost> costs = new ArrayList<>();
    while (dataCentre.period() < 30) {
      costs.add(dataCentre.servePeriod());
      for (int step = 0; step == 0 || dataCentre.scheduler().hasDecision(); step++) {
        if (failing && step % 50 == 0) {
          Scheduler standby = dataCentre.standby();
          dataCentre.scheduler().mirrorTo(standby);
          dataCentre.failOverTo(standby);
        }
        if (dataCentre.scheduler().hasDecision() && spec.corrects()) {
          dataCentre.scheduler().decideByForecast();
        } else if (dataCentre.scheduler().hasDecision()) {
          dataCentre.scheduler().observe(state);
          dataCentre.scheduler().decide(Math.floorMod(Arrays.hashCode(state), spec.pools()));
        }
      }
    }
    return costs;
  }

  @Test
  void trainingSeesNothingOfTheTestPeriods() {
    ScheduleSettings settings = new ScheduleSettings(PAPER.hss(), 10, 0.75);
    List<Float> one =
        episode(new Accesses(trace(0, 0, 10, 0, 11, 1, 20, 1, 30, 0, 31, 0), settings));
    assertThat(one)
        .anyMatch(value -> value < 0)
        .isEqualTo(episode(new Accesses(trace(0, 0, 10, 0, 11, 1, 20, 1, 30, 1), settings)));
  }

  private static List<Float> episode(Accesses accesses) {
    SchedulingEpisodes task =
        new SchedulingEpisodes(
            List.of(accesses),
            SchedulerSpec.readNew(
                SchedulerKind.A3C_PLUS, Fields.of("test", Map.of("correction", "off")), 4),
            1);
    float[] state = new float[task.features()];
    List<Float> seen = new ArrayList<>();
    task.reset(state);
    while (task.phase() == Task.Phase.RUNNING) {
      seen.add(task.step(seen.size() % 3, state));
      for (float value : state) {
        seen.add(value);
      }
      seen.add(0f);
    }
    return seen;
  }

  @Test
  void theGeneratorHasThePapersSizeAndQuietNightsAndSurvivesPacking() {
    Trace trace = SAMPLING.generated(Sampling.SYNTHETIC, Path.of("")).orElseThrow();
    Accesses accesses = new Accesses(PackedTrace.spool(trace, "test").trace(), PAPER);
    assertThat(accesses.name()).contains("synthetic");
    assertThat(
            List.of(
                accesses.objects(),
                accesses.periods(),
                accesses.trainPeriods(),
                accesses.start(202)))
        .containsExactly(400, 202, 82, 239_959);
    // The trace begins at 03:00.
    assertThat(accesses.start(2) - accesses.start(1))
        .isLessThan((accesses.start(19) - accesses.start(18)) * 3 / 10);
    SchedulerSpec spec = spec(SchedulerKind.HEAT_RANK, 4);
    assertThat(Scheduling.test(accesses, spec))
        .isEqualTo(
            Scheduling.test(
                new Accesses(
                    SAMPLING.generated(Sampling.SYNTHETIC, Path.of("")).orElseThrow(), PAPER),
                spec));
  }

  @Test
  void aCorrectionLearnsFromEveryWorkloadAndNothingOfTheirTestPeriods() {
    var settings = new ScheduleSettings(PAPER.hss(), 10, 0.75);
    var other = new Accesses(trace(0, 0, 10, 0, 20, 0, 30, 0), settings);
    var one = new Accesses(trace(0, 0, 10, 0, 11, 1, 20, 1, 30, 0, 31, 0), settings);
    var otherTest = new Accesses(trace(0, 0, 10, 0, 11, 1, 20, 1, 30, 1), settings);
    var otherTraining = new Accesses(trace(0, 0, 10, 0, 11, 1, 20, 0, 30, 1), settings);
    assertThat(rewards(other, one))
        .isEqualTo(rewards(other, otherTest))
        .isNotEqualTo(rewards(other, otherTraining));
  }

  private static float[] rewards(Accesses... workloads) {
    SchedulerSpec spec = spec(SchedulerKind.A3C_PLUS, 4);
    ActorReport report =
        Scheduling.explorer(List.of(workloads), spec, 1, new SplittableRandom(1))
            .gather(0, DenseWeights.random(spec.task().shape(), 1, 1).toArray());
    return ((RolloutReport) report).rollouts()[0].rewards();
  }
}
