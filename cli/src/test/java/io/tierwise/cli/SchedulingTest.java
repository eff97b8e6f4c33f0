package io.tierwise.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.actors.work.LocalLearners;
import io.tierwise.environments.schedule.Accesses;
import io.tierwise.environments.schedule.Sampling;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.schedule.Scheduling;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.TraceFile;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The scheduling task with its learners, which no lower module sees together. */
class SchedulingTest {
  private final Accesses accesses =
      new Accesses(
          Sampling.read(new Fields("test"))
              .generated(Sampling.SYNTHETIC, Path.of(""))
              .orElseThrow(),
          ScheduleSettings.read(new Fields("test"), ScheduleSettings.paperPools()));

  private static SchedulerSpec spec(SchedulerKind kind, int steps) {
    return SchedulerSpec.read(kind, Fields.of("test", Map.of("steps", String.valueOf(steps))), 4);
  }

  private DenseWeights train(SchedulerSpec spec) {
    return Scheduling.train(accesses, spec, new LocalLearners(), 1);
  }

  @Test
  void theDefaultMeetsHeatRank() {
    SchedulerSpec spec = SchedulerSpec.read(SchedulerKind.DEFAULT, new Fields("test"), 4);
    assertThat(Scheduling.test(accesses, spec, train(spec)).totalLatencySeconds())
        .isLessThan(
            1.03
                * Scheduling.test(accesses, spec(SchedulerKind.HEAT_RANK, 1))
                    .totalLatencySeconds());
  }

  @Test
  void withForecastsItBeatsHeatRankOnDailyCyclesAndClairvoyanceBeatsBoth() {
    Accesses daily =
        new Accesses(
            Sampling.read(new Fields("test")).open(new TraceFile(Path.of("synthetic-daily"))),
            ScheduleSettings.read(new Fields("test"), ScheduleSettings.paperPools()));
    SchedulerSpec spec =
        SchedulerSpec.readNew(
            SchedulerKind.DEFAULT, Fields.of("test", Map.of("steps", "60000")), 4);
    DenseWeights actor = Scheduling.train(daily, spec, new LocalLearners(), 1);

    assertThat(Scheduling.test(daily, spec, actor).totalLatencySeconds())
        .isBetween(
            Scheduling.test(daily, spec(SchedulerKind.CLAIRVOYANT, 1)).totalLatencySeconds(),
            0.95 * Scheduling.test(daily, spec(SchedulerKind.HEAT_RANK, 1)).totalLatencySeconds());
  }

  @ParameterizedTest
  @CsvSource({"pretrained, 0", "nothing, 200000"})
  void correctedForecastsBeatPlainOnesOnADatabaseThatTheShippedWeightsDidNotSee(
      String start, String steps) {
    Path file =
        Path.of(
            System.getProperty("tierwise.root"),
            "examples/traces/workloads/validation/mariadb-updates.twt.xz");
    var database =
        new Accesses(
            new TraceFile(file),
            ScheduleSettings.read(new Fields("test"), ScheduleSettings.paperPools()));
    SchedulerSpec spec =
        SchedulerSpec.readNew(
            SchedulerKind.DEFAULT, Fields.of("test", Map.of("start", start, "steps", steps)), 4);
    DenseWeights actor = Scheduling.train(database, spec, new LocalLearners(), 1);
    assertThat(Scheduling.test(database, spec, actor).totalLatencySeconds())
        .isLessThan(
            0.95
                * Scheduling.test(database, spec(SchedulerKind.FORECAST_ONLY, 1))
                    .totalLatencySeconds());
  }

  @Test
  void theDqnOfRl4jTakesTheTask() {
    SchedulerSpec spec = spec(SchedulerKind.DQN, 100);
    assertThat(train(spec).toArray())
        .isNotEqualTo(DenseWeights.random(spec.task().shape(), 1, 1).toArray());
  }
}
