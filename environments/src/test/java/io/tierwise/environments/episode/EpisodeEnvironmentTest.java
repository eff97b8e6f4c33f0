package io.tierwise.environments.episode;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.environments.task.ExperimentKeys;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.agent.TunerSpec;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.replay.EpisodeReport;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Yaml;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.TraceOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EpisodeEnvironmentTest {
  private static final Scenario OWN =
      new Scenario(Hss.named("cost", Path.of("")), true, Timing.CLOSED);

  @TempDir Path folder;

  /** Request i reads page {@code firstPage + i}. */
  private Workload counting(long firstPage, int requests) throws IOException {
    Path file = folder.resolve(firstPage + ".csv");
    Files.write(
        file,
        IntStream.range(0, requests)
            .mapToObj(i -> 10_000L * i + ",h,0,Read," + 4096 * (firstPage + i) + ",4096,0")
            .toList());
    return Workload.load(file, TraceOptions.read(Fields.of("", Map.of("format", "msr"))), 4096);
  }

  private static EpisodeSource source(
      int episodeRequests, Variations variations, Workload... workloads) {
    return new EpisodeSource(
        List.of(workloads),
        OWN,
        new TraceShare(70),
        new EpisodeSettings(episodeRequests, 1, variations));
  }

  private static List<Long> pages(Episode episode) {
    List<Long> pages = new ArrayList<>();
    try (TraceReader reader = episode.workload().trace().open()) {
      while (reader.next()) {
        pages.add(reader.firstPage(4096));
      }
    }
    return pages;
  }

  @Test
  void trainingReachesAllOfEachTrainingPartAndNothingAfterIt() throws IOException {
    Set<Long> seen = new TreeSet<>();
    Recipe spy =
        agents ->
            new Policy() {
              @Override
              public void place(Request request, Placement placement) {
                seen.add(request.firstPage());
                agents.requestServed();
              }
            };
    EpisodeSource source = source(100, Variations.NONE, counting(0, 1000), counting(5000, 500));
    var coverage = new Coverage(source);
    new EpisodeEnvironment(source, spy, null, 0, 1).step(20_000, List.of()).forEach(coverage::add);

    // Four fifths of 70% of each.
    assertThat(seen)
        .containsExactlyElementsOf(
            LongStream.concat(LongStream.range(0, 560), LongStream.range(5000, 5280))
                .boxed()
                .toList());
    assertThat(coverage.summary().traceShares()).containsExactly(1.0, 1.0);
    assertThat(coverage.summary().episodes()).isBetween(195L, 200L);
  }

  @Test
  void coverageCountsOnlyWhatWasReplayed() throws IOException {
    var coverage =
        new Coverage(source(100, Variations.NONE, counting(0, 1000), counting(5000, 500)));
    coverage.add(
        new EpisodeReport(
            new ExperienceReport(140, List.of()), RolloutReport.EMPTY, 0, 0, 280, true));

    assertThat(coverage.summary()).isEqualTo(new Coverage.Summary(1, 1, List.of(0.25, 0.0)));
    assertThatThrownBy(
            () ->
                coverage.add(
                    new EpisodeReport(
                        new ExperienceReport(1, List.of()), RolloutReport.EMPTY, 2, 0, 1, true)))
        .hasMessageContaining("does not have");
  }

  @Test
  void validationMeasuresRequestsThatTrainingNeverDrawsAndTheHoldoutLacks() throws IOException {
    EpisodeSource.Check check = source(1000, Variations.NONE, counting(0, 1000)).check(0, 0);
    List<Long> pages = pages(check.episode());

    assertThat(pages.subList((int) check.warmup().of(check.episode().workload()), pages.size()))
        .containsExactlyElementsOf(LongStream.range(560, 700).boxed().toList());
  }

  @Test
  void aShortEpisodeGetsATierThatItCanFill() throws IOException {
    Workload workload = counting(0, 10_000);
    var random = new SplittableRandom(1);

    assertThat(
            source(5000, Variations.NONE, workload)
                .draw(0, random)
                .scenario()
                .hss()
                .capacityPages(0))
        .containsExactly(1000);
    assertThat(
            source(601, Variations.NONE, workload)
                .draw(0, random)
                .scenario()
                .hss()
                .capacityPages(0))
        .containsExactly(200);
  }

  @Test
  void everyCombinationUnderVaryIsDrawn() throws IOException {
    Fields job =
        Yaml.parse(
            "job",
            "vary: {hss: [cost, nvme-qlc], fast: [5%, 20%], pageSize: [4KiB, 64KiB], thinkScale:"
                + " [1, 10]}");
    EpisodeSource source =
        source(101, Variations.read(new ExperimentKeys(job, folder), OWN.hss()), counting(0, 1000));
    var random = new SplittableRandom(1);
    Set<List<Object>> drawn = new HashSet<>();
    for (int episode = 0; episode < 300; episode++) {
      Episode one = source.draw(0, random);
      drawn.add(List.of(one.scenario().hss(), one.workload().stats().durationSeconds()));
    }

    assertThat(drawn).hasSize(16);
  }

  @Test
  void aTunerExploresEachEpisodeTwiceWithOppositeNoiseAndOppositeRewards() throws IOException {
    Recipe recipe = ForesightRecipe.read(Fields.of("", Map.of("tuner", "on")), 2);
    EpisodeSource source =
        source(
            1000,
            Variations.NONE,
            Workload.load(
                Path.of(System.getProperty("tierwise.root"), "examples/traces/short/git.csv.gz"),
                4096));
    List<EpisodeReport> reports =
        new EpisodeEnvironment(source, recipe, null, 0, 1).step(2100, recipe.initialWeights(1));
    reports.forEach(EpisodeEnvironment.learner(recipe, source.settings(), 10_000)::check);
    List<Rollout> rollouts =
        reports.stream().flatMap(report -> Arrays.stream(report.tuning().rollouts())).toList();

    assertThat(rollouts).hasSize(1);
    float[] actions = rollouts.get(0).vectors();
    for (int i = 0; i < actions.length / 2; i++) {
      assertThat(actions[i]).isNotZero().isEqualTo(-actions[actions.length / 2 + i]);
    }
    assertThat(rollouts.get(0).rewards()[0]).isNotZero().isEqualTo(-rollouts.get(0).rewards()[1]);
  }

  @ParameterizedTest
  @CsvSource({
    "103, 100, 100, 0.7554",
    "100, 100, 200, 0.4318",
    "100, 10000, 100, 0.4621",
    "50, 100, 100, -1"
  })
  void theFirstReplayIsRewardedByWhatTheSecondCostMore(
      double meanUs, double p99Us, double wear, float reward) {
    TunerSpec spec =
        TunerSpec.read(Fields.of("", Map.of("tuner", "on", "tune.tailWeight", "0.03")), 1, 1)
            .orElseThrow();
    var exploration = new MirroredExploration(spec, 0.02, new SplittableRandom(1));
    exploration.perturb(new float[1], new float[1]);
    assertThat(exploration.ended(new RunCost(100, 100, 100))).isEmpty();
    exploration.perturb(new float[1], new float[1]);

    assertThat(exploration.ended(new RunCost(meanUs, p99Us, wear)).orElseThrow().rewards())
        .containsExactly(new float[] {reward, -reward}, within(1e-3f));
  }

  @Test
  void thePriceOfWearSettlesWhereTheTunerKeepsToItsBudget() {
    var price = new WearPrice();
    for (int episode = 0; episode < 4000; episode++) {
      if (price.isDue()) {
        // This tuner writes 30% more when wear is free, and as much as the first at a price of
        // 0.15.
        price.checked(1.3 - 2 * price.get(), 1);
      }
    }
    assertThat(price.get()).isCloseTo(0.15, within(0.001));

    for (int check = 0; check < 100; check++) {
      price.checked(0.5, 1);
    }
    assertThat(price.get()).isZero();
  }
}
