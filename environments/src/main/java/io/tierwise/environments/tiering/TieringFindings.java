package io.tierwise.environments.tiering;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.experiment.Comparison;
import io.tierwise.environments.experiment.Experiment;
import io.tierwise.environments.experiment.Measurement;
import io.tierwise.environments.experiment.PolicyRuns;
import io.tierwise.environments.experiment.PolicyVariant;
import io.tierwise.environments.experiment.Result;
import io.tierwise.environments.experiment.Verdict;
import io.tierwise.environments.report.Findings;
import io.tierwise.environments.report.Report;
import io.tierwise.environments.report.TextTable;
import io.tierwise.policies.core.Json;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The results of a tiering experiment in each form. */
record TieringFindings(Experiment experiment, List<Comparison> comparisons) implements Findings {

  @Override
  public List<TextTable> tables() {
    List<TextTable> parts = new ArrayList<>();
    for (Comparison comparison : comparisons) {
      List<ResultTable.Line> lines =
          comparison.policyRuns().stream()
              .map(
                  runs ->
                      new ResultTable.Line(
                          runs.variant().label(), runs.mean(), runs.latencyUs().stdDev()))
              .toList();
      String fast = comparison.setup().swept().get("fast");
      if (!lines.isEmpty()) {
        parts.add(
            ResultTable.of(
                lines,
                (fast == null ? "" : "fast " + fast + ", ") + seeds(),
                comparison.idealUs()));
      }
    }
    if (comparisons.size() > 1 || experiment.seeds().size() > 1) {
      parts.add(
          new TextTable(
              "",
              List.of(),
              List.of(),
              verdicts().stream()
                  .map(
                      verdict ->
                          verdict.advice() + " on " + verdict.system() + ". " + verdict.reason())
                  .toList()));
    }
    return parts;
  }

  @Override
  public Object json() {
    ObjectNode document = Json.MAPPER.createObjectNode();
    ArrayNode results = document.putArray("results");
    ArrayNode summary = document.putArray("summary");
    document.putPOJO("verdicts", verdicts());
    ArrayNode failures = document.putArray("failures");
    for (Comparison comparison : comparisons) {
      for (PolicyRuns runs : comparison.policyRuns()) {
        for (Measurement run : runs.runs()) {
          results.add(
              withFlushes(withHitRatios(result(comparison, runs.variant(), run), run), run)
                  .putPOJO("bytesRead", run.traffic().bytesRead()));
        }
        summary.add(summary(comparison, runs));
      }
      for (Comparison.Failure failure : comparison.failures()) {
        failures.add(
            heading(comparison, failure.variant())
                .put("seed", failure.seed())
                .put("error", failure.error()));
      }
    }
    return document;
  }

  @Override
  public List<ObjectNode> rows() {
    List<ObjectNode> rows = new ArrayList<>();
    for (Comparison comparison : comparisons) {
      for (PolicyRuns runs : comparison.policyRuns()) {
        for (Measurement run : runs.runs()) {
          ObjectNode row = result(comparison, runs.variant(), run);
          row.remove(List.of("learningCurve", "pagesWritten", "swept"));
          putColumns(row, "pagesWritten", run.traffic().pagesWritten());
          swept(comparison, runs.variant()).forEach(row::put);
          putColumns(withHitRatios(row, run), "bytesRead", run.traffic().bytesRead());
          rows.add(withFlushes(row, run));
        }
      }
    }
    return rows;
  }

  @Override
  public Report report() {
    return TieringReport.of(this);
  }

  @Override
  public List<String> failures() {
    return comparisons.stream()
        .flatMap(
            comparison ->
                comparison.failures().stream()
                    .map(
                        failure ->
                            failure.variant().label()
                                + " failed on "
                                + comparison.label()
                                + ", seed "
                                + failure.seed()
                                + ": "
                                + failure.error()))
        .toList();
  }

  List<Verdict> verdicts() {
    return Verdict.of(experiment, comparisons);
  }

  String seeds() {
    List<Long> seeds = experiment.seeds();
    return seeds.size() == 1 ? "seed " + seeds.get(0) : "mean of " + seeds.size() + " seeds";
  }

  private static ObjectNode withHitRatios(ObjectNode result, Measurement run) {
    return result
        .put("fastReadHitRatio", run.traffic().fastReadHitRatio())
        .put("fastWriteHitRatio", run.traffic().fastWriteHitRatio());
  }

  private static ObjectNode withFlushes(ObjectNode result, Measurement run) {
    return result
        .put("flushes", run.traffic().flushes())
        .put("flushLatencyUs", run.traffic().flushLatencyUs());
  }

  /** A column for each device, named by its tier's number. */
  private static void putColumns(ObjectNode row, String name, List<Long> byTier) {
    for (int tier = 0; tier < byTier.size(); tier++) {
      row.put(name + tier, byTier.get(tier));
    }
  }

  private static ObjectNode result(Comparison comparison, PolicyVariant variant, Measurement run) {
    ObjectNode result = Json.MAPPER.valueToTree(run.result());
    return result
        .put("synthetic", comparison.workload().stats().reading().synthetic())
        .put("normalisedLatency", comparison.normalise(run.result().meanLatencyUs()))
        .put("fastPreference", run.fastPreference())
        .putPOJO("pagesWritten", run.traffic().pagesWritten())
        .putPOJO("swept", swept(comparison, variant))
        .putPOJO("learningCurve", run.learningCurve());
  }

  private static ObjectNode summary(Comparison comparison, PolicyRuns runs) {
    Double idealUs = comparison.idealUs();
    return heading(comparison, runs.variant())
        .put("trainedOn", runs.trainedOn())
        .put("seeds", runs.runs().size())
        .putPOJO("meanLatencyUs", runs.latencyUs())
        .putPOJO("normalisedLatency", idealUs == null ? null : runs.latencyUs().over(idealUs))
        .putPOJO("p99LatencyUs", runs.of(Result::p99LatencyUs))
        .putPOJO("p9999LatencyUs", runs.of(Result::p9999LatencyUs))
        .putPOJO("iops", runs.of(Result::iops))
        .putPOJO("fastHitRatio", runs.of(Result::fastHitRatio))
        .putPOJO("fastPreference", runs.fastPreference())
        .putPOJO("writeAmplification", runs.writeAmplification())
        .putPOJO("evictions", runs.of(result -> (double) result.evictions()));
  }

  private static ObjectNode heading(Comparison comparison, PolicyVariant variant) {
    return Json.MAPPER
        .createObjectNode()
        .put("trace", comparison.workload().trace().name())
        .put("hss", comparison.setup().testbed().name())
        .put("policy", variant.choice().label())
        .putPOJO("swept", swept(comparison, variant));
  }

  private static Map<String, String> swept(Comparison comparison, PolicyVariant variant) {
    Map<String, String> swept = new LinkedHashMap<>(comparison.setup().swept());
    swept.putAll(variant.swept());
    return swept;
  }
}
