package io.tierwise.environments.workload;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.agent.InitialWeights;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.plus.PlusRecipe;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.PackedTrace;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The requests that a policy's weights have learned from, with those of the weights that they
 * started from. A result on these says little about any other traffic.
 */
public record TrainingSet(List<Part> parts) {
  /** Where a policy's provenance lists the parts. */
  public static final String KEY = "trainingSet";

  public static final TrainingSet NONE = new TrainingSet(List.of());

  /** Keeps a policy file small after many generations. The oldest parts go first. */
  private static final int LIMIT_PARTS = 1024;

  /**
   * The start of one trace. The components' names are the JSON keys.
   *
   * @param sha256 of the whole trace's packed form
   * @param percent how much of it was trained on
   * @param landmarks of that much; empty if only the digest is known
   */
  public record Part(String name, String sha256, double percent, String landmarks) {
    public static Part of(Workload workload, TraceShare trained) {
      return new Part(
          workload.trace().name(),
          PackedTrace.digest(workload.trace()),
          trained.percent(),
          TraceFingerprints.of(workload.trace(), trained.of(workload)));
    }
  }

  public TrainingSet {
    parts = parts.stream().distinct().limit(LIMIT_PARTS).toList();
  }

  /** The training set of a policy file. */
  public static TrainingSet of(StoredPolicy policy) {
    return read(policy.provenance()).and(of(policy.policy(), policy.settings()));
  }

  /** The training set of a named policy before it has learned anything here. */
  public static TrainingSet of(String policy, Map<String, String> settings) {
    return shipped(policy, settings).map(TrainingSet::read).orElse(NONE);
  }

  /** The provenance of the shipped weights that a named policy starts with, if it does. */
  public static Optional<JsonNode> shipped(String policy, Map<String, String> settings) {
    boolean asked =
        Fields.of("settings", settings)
            .text(InitialWeights.KEY, "")
            .strip()
            .equalsIgnoreCase(InitialWeights.PRETRAINED.name());
    if (policy.equals("auto") || (asked && policy.equals("foresight"))) {
      return Optional.of(ForesightRecipe.shipped().provenance());
    } else if (policy.equals("pretrained") || (asked && policy.equals("harmonia-plus"))) {
      return Optional.of(PlusRecipe.shipped().provenance());
    }
    return Optional.empty();
  }

  /** The first part of each trace that a job trained on, in percent; 100 if none was held out. */
  public static double trainedPercent(JsonNode provenance) {
    String holdout = provenance.path("holdout").asText();
    double percent =
        holdout.matches("\\d{1,2}(\\.\\d{1,9})?%") ? TraceShare.parse(holdout).percent() : 0;
    // In decimal, as a job does, so that the cut falls on the same request.
    return BigDecimal.valueOf(100).subtract(BigDecimal.valueOf(percent)).doubleValue();
  }

  public TrainingSet and(TrainingSet earlier) {
    return new TrainingSet(Stream.concat(parts.stream(), earlier.parts.stream()).toList());
  }

  /** Whether it has any of the requests that are measured after this warm-up. */
  public boolean overlaps(Workload workload, TraceShare warmup) {
    if (parts.isEmpty()) {
      return false;
    }
    List<String> digests = PackedTrace.digests(workload.trace());
    List<String> ofOtherTraces = new ArrayList<>();
    for (Part part : parts) {
      if (!digests.contains(part.sha256())) {
        ofOtherTraces.add(part.landmarks());
      } else if (part.percent() > warmup.percent()) {
        return true;
      }
    }
    return TraceFingerprints.occur(ofOtherTraces, workload.trace(), warmup.of(workload));
  }

  /** A checkpoint's export, and a file of an earlier release, have only their own job's digests. */
  private static TrainingSet read(JsonNode provenance) {
    JsonNode listed = provenance.has(KEY) ? provenance.get(KEY) : provenance.path("traces");
    double usualPercent = trainedPercent(provenance);
    return new TrainingSet(
        listed
            .valueStream()
            .map(
                part ->
                    new Part(
                        part.path("name").asText(),
                        part.path("sha256").asText(),
                        part.path("percent").asDouble(usualPercent),
                        part.path("landmarks").asText().replaceAll("\\P{XDigit}", "")))
            .toList());
  }
}
