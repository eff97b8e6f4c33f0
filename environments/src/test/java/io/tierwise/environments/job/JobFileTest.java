package io.tierwise.environments.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.environments.catalogue.JobReader;
import io.tierwise.environments.schedule.SchedulePlan;
import io.tierwise.environments.tiering.TieringPlan;
import io.tierwise.environments.tiering.TieringTask;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.plus.PlusRecipe;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.TraceStats;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JobFileTest {
  @TempDir Path folder;

  @BeforeEach
  void writeTrace() throws IOException {
    Files.writeString(folder.resolve("a.csv"), "1,h,0,Read,0,4096,0\n2,h,0,Write,8192,4096,0\n");
  }

  private JobFile read(String text) throws IOException {
    return JobReader.read(Files.writeString(folder.resolve("job.yaml"), text));
  }

  @Test
  void traceOptionsSayHowTheTracesAreRead() throws IOException {
    Files.writeString(folder.resolve("b.txt"), "0 0 0 8 1\n1 0 x 8 1\n2 0 16 8 0\n3 1 0 8 0\n");
    JobFile job =
        read("{trace: b.txt, format: MQSim, timeUnit: us, traceVolume: 0, skipBadRows: on}");

    assertThat(job.notes())
        .anyMatch(note -> note.contains("time in us"))
        .anyMatch(note -> note.contains("skipped: 1;"));
    assertThat(TraceStats.of(job.packed().get(0), 4096).requests()).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "fast: 500GB | 65536 | false",
        "fast: 500GB, pageSize: 4KiB | 4096 | true",
        "pageSize: 64KiB | 65536 | true"
      })
  void thePageSizeSurvivesSubmissionAndIsInTheCommandThatRepeatsTheJob(
      String keys, int pageBytes, boolean needsFlag) throws IOException {
    JobFile job = read("{trace: a.csv, " + keys + "}");

    var submitted = (TieringPlan) JobReader.parse(job.spec().format()).plan();
    assertThat(submitted.scenario().pageBytes()).isEqualTo(pageBytes);
    String command = TieringTask.INSTANCE.nextStep(job, folder.resolve("out.policy"));
    assertThat(command.contains("--page-size " + pageBytes)).as(command).isEqualTo(needsFlag);
  }

  @Test
  void schedulingJobSurvivesSubmission() throws IOException {
    JobSpec spec =
        read("{task: Schedule, trace: synthetic, objects: 20, pools: 3, policy: A3C, settings:"
                + " {steps: 7}}")
            .spec();

    assertThat(JobReader.parse(spec.format())).isEqualTo(spec);
    assertThat(spec.requests()).isEqualTo(7);
    assertThat(((SchedulePlan) spec.plan()).scheduler(spec).task().shape().outputs()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{task: schedule, trace: synthetic, policy: ppo, volumes: [vol]} | does not learn on a"
            + " volume",
        "{task: schedule, trace: synthetic, policy: heat-rank} | does not learn",
        "{task: schedule, trace: synthetic, holdout: 10%} | holdout",
        "{task: schedule, trace: a.csv, volumes: [vol]} | either traces or live volumes",
        "{trace: a.csv, policy: a3c} | task: schedule",
        "{trace: a.csv, objects: 5} | objects",
        "{task: schedule, trace: synthetic, pageSize: 64KiB} | pageSize",
        "{task: shedule, trace: a.csv} | schedule",
      })
  void aJobThatMixesTheTasksIsRefused(String text, String cause) {
    assertThatThrownBy(() -> read(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void aNewSchedulerCorrectsForecastsAndAJobStoredWithoutThoseSettingsDoesNot() throws IOException {
    JobSpec spec = read("{task: schedule, traces: [synthetic, synthetic-bursts]}").spec();
    assertThat(spec.settings())
        .containsEntry("forecast", "true")
        .containsEntry("correction", "true");
    assertThat(JobReader.parse(spec.format())).isEqualTo(spec);

    String older = spec.format().replaceAll("\"(correction|start)\" *: *\"\\w+\",", "");
    assertThat(JobReader.parse(older).settings()).containsEntry("correction", "false");
    String oldest = older.replaceFirst("\"forecast\" *: *\"true\",", "");
    assertThat(JobReader.parse(oldest).settings()).containsEntry("forecast", "false");
  }

  @Test
  void submittedFormHoldsTheWholeJobAndNoPath() throws IOException {
    JobSpec spec =
        read("""
        name: 'caf\u00e9: "#1"'
        trace: a.csv
        hss: tri
        fast: [1%, 8KiB]
        clean-copies: off
        timing: open
        holdout: 30.1%
        seed: -4
        policy: harmonia-plus
        settings: {placement: {hidden: [4, 5]}}
        """)
            .spec();

    assertThat(JobReader.parse(spec.format())).isEqualTo(spec);
    assertThat(spec.format()).doesNotContain(folder.toString());
    assertThat(((TieringPlan) spec.plan()).training()).isEqualTo(TraceShare.parse("69.9%"));
    assertThat(((TieringPlan) spec.plan()).scenario().hss().capacityPages(1000))
        .containsExactly(10, 2);
    assertThat(((TieringPlan) spec.plan()).recipe(spec).agents().get(0).shape().hidden())
        .containsExactly(4, 5);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{trace: a.csv, sead: 1} | did you mean 'seed'",
        "{trace: a.csv, settings: {keep.hiden: 1}} | did you mean 'keep.hidden'",
        "{trace: a.csv, settings: {placement.hidden: 5}} | add 'policy: harmonia-plus'",
        "{trace: a.csv, sweep: {grid: {wear: [0, 1]}}} | add 'policy: harmonia-plus'",
        "{volumes: [vol], settings: {gateWrites: off}} | add 'policy: harmonia-plus'",
        "{trace: a.csv, settings: {keep.hidden: 5}} | start=nothing",
        "{trace: a.csv, policy: auto, settings: {fetch.hidden: 5}} | start=nothing",
        "{trace: a.csv, sweep: {grid: {keep.hidden: [32, 5]}}} | start=nothing",
        "{trace: a.csv, policy: harmonia-plus, from: pretrained, settings: {placement.hidden: 5}} |"
            + " start=nothing",
        "{volumes: [vol], policy: harmonia-plus, settings: {placement.hidden: 5}} | start=nothing",
        "{trace: a.csv, policy: sibyl, from: pretrained} | sibyl ships with no weights",
        "{trace: a.csv, policy: pretrained} | give 'from: pretrained'",
        "{task: schedule, trace: synthetic, policy: a3c, from: pretrained} | only a3c-plus",
        "{trace: a.csv, policy: cde} | cde does not learn",
        "{trace: a.csv, policy: sibyl+ksvm} | sibyl+ksvm fits a model as it runs",
        "{trace: a.csv, holdout: 0%} | must be above 0%",
        "{trace: a.csv, holdout: 99%} | has no requests to train on",
        "{trace: a.csv, traces: a.csv} | give either",
        "{trace: b.csv} | b.csv: no such file",
        "{seed: 1} | 'traces' is missing"
      })
  void mistakeIsNamed(String text, String message) {
    assertThatThrownBy(() -> read(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{trace: a.csv, from: Pretrained, policy: harmonia-plus} | harmonia-plus | true",
        "{trace: a.csv, from: pretrained} | foresight | true",
        "{trace: a.csv, policy: auto} | foresight | true",
        "{trace: a.csv} | foresight | true",
        "{volumes: [vol]} | foresight | true",
        "{volumes: [vol], policy: harmonia-plus} | harmonia-plus | true",
        "{volumes: [vol], settings: {start: nothing}} | foresight | false",
        "{trace: a.csv, settings: {start: nothing, keep.hidden: 5}} | foresight | false",
        "{trace: a.csv, policy: foresight} | foresight | false",
        "{trace: a.csv, policy: harmonia-plus} | harmonia-plus | false"
      })
  void aJobStartsFromTheShippedWeightsByDefaultOrIfAskedOrLive(
      String text, String policy, boolean shipped) throws IOException {
    JobSpec spec = JobReader.parse(read(text).spec().format());
    TrainedPolicy weights =
        policy.equals("foresight") ? ForesightRecipe.shipped() : PlusRecipe.shipped();
    assertThat(spec.policy()).isEqualTo(policy);
    assertThat(((TieringPlan) spec.plan()).recipe(spec).initialWeights(1).equals(weights.weights()))
        .isEqualTo(shipped);
  }

  @Test
  void aStoredLiveJobWithOtherSizesAndNoWordOnItsStartStillOpens() throws IOException {
    JobSpec spec =
        read("{volumes: [vol], policy: harmonia-plus, settings: {start: nothing, placement.hidden:"
                + " 5}}")
            .spec();
    String older = spec.format().replace("\"start\":\"nothing\",", "");

    assertThat(older).doesNotContain("start");
    assertThat(JobReader.parse(older)).isEqualTo(spec);
  }

  @Test
  void noBreakSpacesFromAWebPageReadAsSpaces() throws IOException {
    String plain = "seed: 7\ntraces:\n  - a.csv\nsettings:\n  requestsPerRound: 50\n";
    assertThat(read(plain.replace(' ', '\u00a0')).spec()).isEqualTo(read(plain).spec());
  }

  @Test
  void submittedJobCannotNameAFile() throws IOException {
    JobSpec spec = read("trace: a.csv").spec();
    assertThatThrownBy(
            () -> JobReader.parse(spec.format().replace(spec.traces().get(0).sha256(), "../a.csv")))
        .hasMessageContaining("is not a SHA-256 digest");
    assertThatThrownBy(() -> JobReader.parse("traces: [a.csv]"))
        .hasMessageContaining("must be a mapping");
  }
}
