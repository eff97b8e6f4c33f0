package io.tierwise.cli.evaluate;

import io.tierwise.cli.Table;
import io.tierwise.cli.report.Html;
import io.tierwise.cli.report.ReportPage;
import io.tierwise.environments.experiment.Comparison;
import io.tierwise.environments.experiment.Experiment;
import io.tierwise.environments.experiment.Standing;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.policies.Policies;
import io.tierwise.storage.device.Caching;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The report of a tiering experiment: the verdicts, then each trace and system. */
final class TieringReport {
  /** Keeps the page quick to open. */
  private static final int LIMIT_SECTIONS = 60;

  private static final int LIMIT_FAILURES = 50;

  private TieringReport() {}

  static ReportPage of(TieringFindings findings) {
    Experiment experiment = findings.experiment();
    ReportPage page = new ReportPage("Tiering evaluation", labels(findings));
    page.add(
        Html.cards(
            findings.verdicts().stream()
                .map(
                    verdict ->
                        Html.verdict("On " + verdict.system(), verdict.advice(), verdict.reason()))
                .toList()));
    page.add(
        Html.note(
            "Verdicts rank deployable policies by mean latency, as a geometric mean over the"
                + " traces. Ideals, supervised policies and policies that failed do not count."));
    List<String> failures = findings.failures();
    if (!failures.isEmpty()) {
      page.add(
          Html.warning(
              "Runs that failed: " + failures.size(),
              failures.stream().limit(LIMIT_FAILURES).toList()));
    }
    if (experiment.workloads().size() > 1 || experiment.arenas().size() > 1) {
      page.section("Overview", overview(findings.comparisons()));
    }
    findings.comparisons().stream()
        .filter(comparison -> !comparison.standings().isEmpty())
        .limit(LIMIT_SECTIONS)
        .forEach(comparison -> page.section(comparison.label(), ComparisonSection.of(comparison)));
    if (findings.comparisons().size() > LIMIT_SECTIONS) {
      page.add(
          Html.note(
              "Only the first "
                  + LIMIT_SECTIONS
                  + " comparisons are drawn; --csv and --json hold them all."));
    }
    return page;
  }

  private static List<String> labels(TieringFindings findings) {
    Experiment experiment = findings.experiment();
    List<String> labels = new ArrayList<>();
    if (experiment.arenas().get(0).testbed() instanceof Scenario scenario) {
      labels.add("simulated devices");
      labels.add("clean copies " + (scenario.cleanCopies() ? "on" : "off"));
      if (!scenario.hss().caching().equals(Caching.LAZY)) {
        labels.add(scenario.hss().caching().toString());
      }
      labels.add(scenario.timing().name().toLowerCase(Locale.ROOT) + " loop");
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

  private static List<Html> overview(List<Comparison> comparisons) {
    List<List<String>> rows = new ArrayList<>();
    for (Comparison comparison : comparisons) {
      List<String> row = new ArrayList<>(List.of(comparison.label()));
      for (Policies.Family family : List.of(Policies.Family.HEURISTIC, Policies.Family.LEARNED)) {
        Optional<Standing> best = ComparisonSection.ranked(comparison, family).findFirst();
        row.add(best.map(standing -> standing.entrant().label()).orElse("-"));
        row.add(best.map(standing -> Table.figure(standing.latencyUs().mean(), 1)).orElse("-"));
      }
      rows.add(row);
    }
    return List.of(
        Html.table(
            List.of("trace and system", "best heuristic", "mean µs", "best learned", "mean µs"),
            rows));
  }
}
