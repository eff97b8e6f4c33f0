package io.tierwise.cluster.registry;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.policies.plus.PlusRecipe;
import java.util.ArrayList;
import java.util.List;

/** One trace, cut so that only requests which no entrant trained on are measured. One thread. */
interface Course {
  /** A policy's latency, in the course's metric, and the number of requests behind it. */
  record Score(double latency, long requests) {}

  /** Whether an entrant trained on the trace's first part. */
  boolean isHeldOut();

  Score run(StoredPolicy policy);

  Score run(String heuristic);

  /** The provenance of each training on this trace that went into the policies. */
  static List<JsonNode> trainings(List<StoredPolicy> policies, TraceRef trace) {
    List<JsonNode> provenances = new ArrayList<>();
    for (StoredPolicy policy : policies) {
      provenances.add(policy.provenance());
      if ("pretrained".equalsIgnoreCase(policy.settings().get("start"))) {
        provenances.add(PlusRecipe.shipped().provenance());
      }
    }
    return provenances.stream()
        .filter(each -> each.path("traces").findValuesAsText("sha256").contains(trace.sha256()))
        .toList();
  }
}
