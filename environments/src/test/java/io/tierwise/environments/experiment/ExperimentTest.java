package io.tierwise.environments.experiment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.environments.tiering.ExperimentFile;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.policies.agent.Learner;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExperimentTest {
  private static final Learner.Factory NO_LEARNERS =
      (recipe, weights, seed) -> {
        throw new IllegalStateException("no learner here");
      };

  @TempDir Path folder;

  /** Ten pages are written, then read nine times over. */
  @BeforeEach
  void writeTrace() throws IOException {
    Files.write(
        folder.resolve("t.csv"),
        IntStream.range(0, 100)
            .mapToObj(
                i ->
                    (128166372000000000L + i * 100_000L)
                        + ",h,0,"
                        + (i < 10 ? "Write," : "Read,")
                        + i % 10 * 8192
                        + ",4096,0")
            .toList());
  }

  @Test
  void aFailingPolicyNamesItselfAndLeavesTheOthers() {
    Experiment experiment = read("policies: [lru, sibyl, slow-only]");
    List<Comparison> comparisons = run(experiment, 2);
    assertThat(comparisons.get(0).policyRuns())
        .extracting(runs -> runs.variant().label())
        .containsExactly("lru", "slow-only");
    assertThat(comparisons.get(0).failures())
        .extracting(failure -> failure.variant().label() + ": " + failure.error())
        .containsExactly("sibyl: no learner here");
  }

  @Test
  void countsWritesAndPreferenceAndNormalisesWithoutBeingAskedForFastOnly() {
    Comparison comparison = run(read("policies: [lru, slow-only]\nfast: 100%"), 1).get(0);
    Measurement lru = comparison.policyRuns().get(0).runs().get(0);
    Measurement slow = comparison.policyRuns().get(1).runs().get(0);
    assertThat(lru.traffic().pagesWritten()).containsExactly(10L, 0L);
    assertThat(slow.traffic().pagesWritten()).containsExactly(0L, 10L);
    assertThat(lru.fastPreference()).isEqualTo(1);
    assertThat(lru.result().fastHitRatio()).isEqualTo(0.9);
    assertThat(slow.fastPreference()).isZero();
    assertThat(comparison.normalise(lru.result().meanLatencyUs())).isEqualTo(1);
    assertThat(slow.learningCurve()).hasSize(50);
    assertThat(
            slow.learningCurve().stream()
                .mapToDouble(Measurement.Point::meanLatencyUs)
                .average()
                .orElseThrow())
        .isCloseTo(slow.result().meanLatencyUs(), within(1e-9));
  }

  @Test
  void hitsAreCountedForReadsAndWritesApartBesideTheBytesThatEachDeviceRead() {
    List<PolicyRuns> runs =
        run(read("policies: [lru, slow-only]\nfast: 100%"), 1).get(0).policyRuns();

    // The ten writes are each their page's first, and the ninety reads follow them.
    assertThat(runs.get(0).runs().get(0).traffic())
        .isEqualTo(
            new Measurement.Traffic(1.0, 0.0, List.of(90 * 4096L, 0L), List.of(10L, 0L), 0, null));
    assertThat(runs.get(1).runs().get(0).traffic())
        .isEqualTo(
            new Measurement.Traffic(0.0, 0.0, List.of(0L, 90 * 4096L), List.of(0L, 10L), 0, null));
  }

  @Test
  void theWarmUpsTrafficIsLeftOut() {
    Comparison comparison = run(read("policies: [lru]\nfast: 100%\nwarmup: 50%"), 1).get(0);

    assertThat(comparison.policyRuns().get(0).runs().get(0).traffic())
        .isEqualTo(
            new Measurement.Traffic(1.0, null, List.of(50 * 4096L, 0L), List.of(0L, 0L), 0, null));
  }

  @Test
  void aLargerPageHoldsNeighboursThatSmallPagesHoldApart() {
    // The ten blocks lie 8 KiB apart, so they are in ten pages of 4 KiB and in two of 64 KiB.
    assertThat(read("fast: 128KiB").workloads().get(0).stats().distinctPages()).isEqualTo(10);
    assertThat(read("fast: 128KiB\npageSize: 64KiB").workloads().get(0).stats().distinctPages())
        .isEqualTo(2);
  }

  @Test
  void eachSweptSizeHasThePagesOfAVolumeOfThatSize() {
    assertThat(read("sweep: {fast: [1GiB, 500GB]}").setups())
        .extracting(setup -> setup.testbed().pageBytes())
        .containsExactly(4096, 65_536);
  }

  @Test
  void observingMapsDecisionsAndChangesNone() {
    Experiment experiment = read("fast: 50%");
    Evaluation evaluation =
        new Evaluation(experiment.setups().get(0).testbed(), TraceShare.NONE, NO_LEARNERS);
    PolicyChoice lru = PolicyVariant.named("lru", 2).choice();
    Measurement observed =
        evaluation.measure(experiment.workloads().get(0), lru, 1, true, done -> {});
    assertThat(observed.result())
        .isEqualTo(evaluation.run(experiment.workloads().get(0), lru, 1, done -> {}));
    assertThat(observed.decisions().cells())
        .filteredOn(cell -> cell.event() != DecisionMap.Event.DEMOTION)
        .containsExactly(
            new DecisionMap.Cell(DecisionMap.Event.READ, 0, 1, 0, 10, 10),
            new DecisionMap.Cell(DecisionMap.Event.READ, 0, 2, 0, 20, 20),
            new DecisionMap.Cell(DecisionMap.Event.READ, 0, 3, 0, 60, 60),
            new DecisionMap.Cell(DecisionMap.Event.WRITE, 0, 0, 5, 10, 10));
  }

  @Test
  void aSweptSettingMultipliesOnlyThePoliciesThatHaveIt() {
    Experiment experiment =
        read(
            """
            hss: [cost, tri]
            policies: [lru, sibyl]
            sweep: {fast: [1%, 2%], placement.learningRate: [0.1, 0.01]}
            """);
    assertThat(experiment.setups())
        .extracting(Experiment.Setup::label)
        .containsExactly("cost fast=1%", "cost fast=2%", "tri fast=1%", "tri fast=2%");
    assertThat(experiment.setups().get(0).variants())
        .extracting(PolicyVariant::label)
        .containsExactly(
            "lru", "sibyl placement.learningRate=0.1", "sibyl placement.learningRate=0.01");
    assertThat(experiment.setups().get(0).variants().get(1).choice().recipe().agents())
        .isNotEqualTo(experiment.setups().get(0).variants().get(2).choice().recipe().agents());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "sweep: {discont: [1, 2]} | unknown key 'discont'",
        "seed: [1, 1] | given twice",
        "{seeds: 1000, hss: [cost, tri, quad]} | more than 10000 runs",
        "policy: lru,,cde | empty item",
        "sweep: {fast: [1%, big]} | 'big'",
        "polcy: lru | unknown key 'polcy'",
        "warmup: 100% | below 100%",
      })
  void refusesABadExperimentBeforeAnyRun(String yaml, String complaint) {
    assertThatThrownBy(() -> read(yaml))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(complaint);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "70 | 90 | Run sibyl | 20.0% below that of the best heuristic, lru. The gap is wider",
        "70 | 110 | Run lru | 10.0% below that of the best heuristic, lru. The gap is inside",
        "120 | 130 | Run lru | A heuristic wins: its mean latency is 20.0% below",
      })
  void theVerdictPrefersALearnedPolicyOnlyBeyondTheSpread(
      double firstUs, double secondUs, String advice, String reason) {
    Experiment experiment = read("policies: [fast-only, lru, sibyl]\nseeds: 2");
    TrialRunner fixed =
        (trials, progress) ->
            Stream.of(1.0, 1.0, 100.0, 100.0, firstUs, secondUs)
                .map(
                    us ->
                        new Result(
                            "t", "h", "p", 1, "simulated", 1, us, us, us, 1, 0, null, 0, false))
                .map(
                    result ->
                        new TrialOutcome(
                            new Measurement(
                                result,
                                new Measurement.Traffic(null, null, List.of(), List.of(), 0, null),
                                0,
                                List.of(),
                                null),
                            "",
                            false))
                .toList();
    Verdict verdict = Verdict.of(experiment, experiment.run(fixed, false, done -> {})).get(0);
    assertThat(verdict.advice()).isEqualTo(advice);
    assertThat(verdict.reason()).contains(reason);
  }

  private Experiment read(String yaml) {
    Fields fields = Yaml.parse("e.yaml", yaml);
    fields.override(new Value("e.yaml", "trace", "t.csv"));
    return ExperimentFile.read(fields, folder, null, note -> {});
  }

  private static List<Comparison> run(Experiment experiment, int threads) {
    return experiment.run(new LocalTrials(threads, NO_LEARNERS), false, done -> {});
  }
}
