package io.tierwise.environments.internal.mdp;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.experiment.Spread;
import io.tierwise.environments.internal.report.Findings;
import io.tierwise.environments.internal.report.Part;
import io.tierwise.environments.internal.report.Report;
import io.tierwise.environments.internal.report.Sheet;
import io.tierwise.environments.internal.task.Curve;
import io.tierwise.environments.internal.task.Presentation;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.policies.Policies;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The returns of each policy and seed on a user's task. */
record MdpFindings(String task, List<Run> runs) implements Findings {
  static final Presentation PRESENTATION =
      new Presentation(
          "steps",
          true,
          new Curve(
              "return",
              "simulated_return",
              true,
              "Simulated mean return of each checkpoint, frozen, on the same few episodes."),
          "mean return",
          job -> job.returns().get(job.returns().size() - 1).meanReturn(),
          MdpFindings::sheets);

  private static final String METHOD =
      "Simulated, on episodes that training did not see. A higher return is better.";
  private static final List<String> HEADINGS =
      List.of("policy", "mean return", "standard error", "episodes");

  record Run(long seed, long steps, JobStatus.Return result) {
    ObjectNode json() {
      return new ObjectMapper()
          .<ObjectNode>valueToTree(result)
          .put("seed", seed)
          .put("devices", "simulated")
          .put("trainingSteps", steps);
    }
  }

  @Override
  public List<Sheet> sheets() {
    return List.of(sheet());
  }

  @Override
  public List<ObjectNode> rows() {
    return runs.stream().map(run -> run.json().put("task", task)).toList();
  }

  @Override
  public Report report() {
    // A bar cannot show a return below zero, so each shows its distance from the worst.
    double worst = runs.stream().mapToDouble(run -> run.result().meanReturn()).min().orElseThrow();
    double base = Math.min(0, worst);
    List<Part.Bar> bars = new ArrayList<>();
    Findings.group(runs, run -> run.result().policy())
        .forEach(
            (policy, seeds) -> {
              Spread gain =
                  Spread.of(
                      seeds.stream()
                          .mapToDouble(run -> run.result().meanReturn() - base)
                          .toArray());
              bars.add(
                  new Part.Bar(
                      policy, gain.mean(), gain.min(), gain.max(), Policies.Family.LEARNED));
            });
    var report = new Report("Evaluation of " + task, List.of("simulated"));
    report.add(new Part.Note(METHOD));
    report.section(
        "Returns",
        List.of(
            new Part.Grid(
                false,
                List.of(
                    new Part.Figure(
                        base < 0 ? "Mean return above the worst run's" : "Mean return",
                        "Whiskers span the seeds.",
                        new Part.Bars(bars)))),
            new Part.Table(sheet().headings(), sheet().rows())));
    return report;
  }

  private Sheet sheet() {
    return new Sheet(
        "",
        Stream.concat(HEADINGS.stream(), Stream.of("seed")).toList(),
        runs.stream()
            .map(
                run ->
                    Stream.concat(
                            cells(run.result()).stream(), Stream.of(Long.toString(run.seed())))
                        .toList())
            .toList(),
        List.of(METHOD));
  }

  private static List<Sheet> sheets(JobStatus job) {
    return job.returns().isEmpty()
        ? List.of()
        : List.of(
            new Sheet(
                "Test episodes of " + job.task(),
                HEADINGS,
                job.returns().stream().map(MdpFindings::cells).toList(),
                List.of(METHOD)));
  }

  private static List<String> cells(JobStatus.Return result) {
    return List.of(
        result.policy(),
        Sheet.figure(result.meanReturn(), 3),
        Sheet.figure(result.standardError(), 3),
        Sheet.figure(result.episodes(), 0));
  }
}
