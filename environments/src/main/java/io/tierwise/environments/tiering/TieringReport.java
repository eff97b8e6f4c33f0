package io.tierwise.environments.tiering;

import io.tierwise.environments.experiment.Comparison;
import io.tierwise.environments.experiment.Experiment;
import io.tierwise.environments.experiment.PolicyRuns;
import io.tierwise.environments.report.Report;
import io.tierwise.environments.report.ReportPart;
import io.tierwise.environments.report.TextTable;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.core.Family;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.input.Choices;
import io.tierwise.storage.sim.Timing;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The report of a tiering experiment: the verdicts, then each trace and system. */
final class TieringReport {
  /** Keeps the page quick to open. */
  private static final int LIMIT_SECTIONS = 60;

  private static final int LIMIT_FAILURES = 50;

  private TieringReport() {}

  static Report of(TieringFindings findings) {
    Experiment experiment = findings.experiment();
    Report page = new Report("Tiering evaluation", labels(findings));
    page.add(
        new ReportPart.Cards(
            findings.verdicts().stream()
                .map(
                    verdict ->
                        new ReportPart.Card(
                            "On " + verdict.system(), verdict.advice(), verdict.reason()))
                .toList()));
    page.add(
        new ReportPart.Note(
            "Verdicts rank deployable policies by mean latency, as a geometric mean over the"
                + " traces. Ideals, supervised policies and policies that failed do not count, nor"
                + " does a trace that a policy was trained on."));
    List<String> failures = findings.failures();
    if (!failures.isEmpty()) {
      page.add(
          new ReportPart.Warning(
              "Runs that failed: " + failures.size(),
              failures.stream().limit(LIMIT_FAILURES).toList()));
    }
    if (experiment.workloads().size() > 1 || experiment.setups().size() > 1) {
      page.section("Overview", overview(findings.comparisons()));
    }
    findings.comparisons().stream()
        .filter(comparison -> !comparison.policyRuns().isEmpty())
        .limit(LIMIT_SECTIONS)
        .forEach(comparison -> page.section(comparison.label(), ComparisonSection.of(comparison)));
    if (findings.comparisons().size() > LIMIT_SECTIONS) {
      page.add(
          new ReportPart.Note(
              "Only the first "
                  + LIMIT_SECTIONS
                  + " comparisons are drawn; --csv and --json hold them all."));
    }
    return page;
  }

  private static List<String> labels(TieringFindings findings) {
    Experiment experiment = findings.experiment();
    List<String> labels = new ArrayList<>();
    if (experiment.setups().get(0).testbed() instanceof Scenario scenario) {
      labels.add("simulated devices");
      labels.add("clean copies " + (scenario.cleanCopies() ? "on" : "off"));
      if (!scenario.hss().caching().equals(Caching.LAZY)) {
        labels.add(scenario.hss().caching().toString());
      }
      experiment.workloads().stream()
          .map(scenario::timingOf)
          .distinct()
          .forEach(
              timing ->
                  labels.add(
                      timing == Timing.CONCURRENT
                          ? "concurrent requests"
                          : Choices.label(timing) + " loop"));
    } else {
      labels.add("real devices");
    }
    long synthetic = experiment.workloads().stream().filter(TieringReport::isSynthetic).count();
    if (synthetic > 0) {
      labels.add("synthetic traces: " + synthetic + " of " + experiment.workloads().size());
    }
    if (experiment.warmup().percent() > 0) {
      labels.add("first " + experiment.warmup() + " not measured");
    }
    labels.add(findings.seeds());
    return labels;
  }

  private static boolean isSynthetic(Workload workload) {
    return workload.stats().reading().synthetic();
  }

  private static List<ReportPart> overview(List<Comparison> comparisons) {
    List<List<String>> rows = new ArrayList<>();
    for (Comparison comparison : comparisons) {
      List<String> row = new ArrayList<>(List.of(comparison.label()));
      for (Family family : List.of(Family.HEURISTIC, Family.LEARNED)) {
        Optional<PolicyRuns> best =
            ComparisonSection.ranked(comparison, family)
                .filter(runs -> !runs.trainedOn())
                .findFirst();
        row.add(best.map(runs -> runs.variant().label()).orElse("-"));
        row.add(best.map(runs -> TextTable.figure(runs.latencyUs().mean(), 1)).orElse("-"));
      }
      rows.add(row);
    }
    return List.of(
        new ReportPart.Table(
            List.of("trace and system", "best heuristic", "mean µs", "best learned", "mean µs"),
            rows));
  }
}
