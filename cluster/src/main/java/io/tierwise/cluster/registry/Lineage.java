package io.tierwise.cluster.registry;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.environments.catalogue.Tasks;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.storage.input.BadInputException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The training runs behind some policies: their own, and those of the policies that they started
 * from.
 */
final class Lineage {
  private static final int LIMIT_GENERATIONS = 64;

  private final List<JsonNode> provenances = new ArrayList<>();

  Lineage(List<StoredPolicy> policies, CandidateSources sources, TraceStore store) {
    for (StoredPolicy policy : policies) {
      StoredPolicy next = policy;
      for (int generation = 0; next != null && generation < LIMIT_GENERATIONS; generation++) {
        provenances.add(next.provenance());
        StoredPolicy trained = next;
        Tasks.placement(trained.task())
            .flatMap(task -> task.shippedStart(trained))
            .ifPresent(provenances::add);
        next = parent(next, sources, store);
      }
    }
  }

  /** The provenance of each training on this trace. */
  List<JsonNode> on(TraceRef trace) {
    return provenances.stream()
        .filter(each -> each.path("traces").findValuesAsText("sha256").contains(trace.sha256()))
        .toList();
  }

  private static @Nullable StoredPolicy parent(
      StoredPolicy policy, CandidateSources sources, TraceStore store) {
    JsonNode digest = policy.provenance().at("/from/sha256");
    try {
      return digest.isTextual()
          ? PolicyFile.parseAny(
              "parent",
              PromotionRequest.uploaded(new TraceRef("parent", digest.asText()), sources, store))
          : null;
    } catch (BadInputException notInThisCluster) {
      return null;
    }
  }
}
